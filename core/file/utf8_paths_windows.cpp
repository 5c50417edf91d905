// Before GCC 12.3, a std::filesystem::path for Windows takes narrow text as Latin-1, though it gives it back as UTF-8.
// core/CMakeLists.txt has the linker put this in place of the conversion that it calls.
#include <codecvt>

extern "C" std::codecvt_base::result __wrap__ZNKSt7codecvtIwciE5do_inERiPKcS3_RS3_PwS5_RS5_(
    const void* /*converter*/, std::mbstate_t& state, const char* from, const char* fromEnd, const char*& fromNext,
    wchar_t* to, wchar_t* toEnd, wchar_t*& toNext) {
  return std::codecvt_utf8_utf16<wchar_t>().in(state, from, fromEnd, fromNext, to, toEnd, toNext);
}
