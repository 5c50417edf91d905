#include <io.h>
#include <windows.h>
// This needs that first.
#include <shellapi.h>

#include "cli/interrupts.hpp"
#include "cli/system.hpp"

// The C runtime's own splitter, in its wide form.
extern "C" __declspec(dllimport) int __wgetmainargs(int* count, wchar_t*** words, wchar_t*** environment,
                                                    int expandWildcards, int* startup);

namespace skewfield::cli {
namespace {

constexpr int kOutput = 1;
constexpr int kErrors = 2;

/// Returning false leaves it to Windows, which ends the process.
BOOL WINAPI onInterrupt(DWORD event) {
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) return FALSE;
  return !quitsOnInterrupt();
}

HANDLE handleOf(int descriptor) { return reinterpret_cast<HANDLE>(_get_osfhandle(descriptor)); }

bool isConsole(HANDLE handle) {
  DWORD mode = 0;
  return GetConsoleMode(handle, &mode) != 0;
}

/// A console gets UTF-16, whatever its code page. A file or a pipe gets the UTF-8 as it is.
bool printTo(int descriptor, std::string_view text) {
  const HANDLE handle = handleOf(descriptor);
  DWORD count = 0;
  if (text.empty()) return true;
  if (!isConsole(handle)) return WriteFile(handle, text.data(), text.size(), &count, nullptr) && count == text.size();
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), text.size(), wide.data(), wide.size()));
  return WriteConsoleW(handle, wide.data(), wide.size(), &count, nullptr) != 0;
}

std::string utf8Of(std::wstring_view wide) {
  constexpr size_t kMostBytesPerUnit = 3;
  std::string text(kMostBytesPerUnit * wide.size(), '\0');
  text.resize(WideCharToMultiByte(CP_UTF8, 0, wide.data(), wide.size(), text.data(), text.size(), nullptr, nullptr));
  return text;
}

}  // namespace

// Those of main have lost what the code page lacks. Windows's shells leave "parts\*" to the program.
std::vector<std::string> argumentsOf(int count, char** /*arguments*/) {
  wchar_t **words = nullptr, **environment = nullptr;
  int startup = 0;
  __wgetmainargs(&count, &words, &environment, 1, &startup);
  std::vector<std::string> arguments;
  for (int at = 1; at < count; ++at) arguments.push_back(utf8Of(words[at]));
  return arguments;
}

void catchInterrupts() { SetConsoleCtrlHandler(onInterrupt, TRUE); }

std::filesystem::path privateFolder() {
  // Each user has a temporary folder of their own.
  const auto folder = std::filesystem::temp_directory_path() / ("skewfield-" + std::to_string(GetCurrentProcessId()));
  std::filesystem::create_directory(folder);
  return folder;
}

bool openInBrowser(const std::filesystem::path& page) {
  constexpr INT_PTR kLastFailure = 32;
  return reinterpret_cast<INT_PTR>(ShellExecuteW(nullptr, L"open", page.c_str(), nullptr, nullptr, SW_SHOWNORMAL)) >
         kLastFailure;
}

bool errorsGoToTerminal() { return isConsole(handleOf(kErrors)); }

void printError(std::string_view text) { printTo(kErrors, text); }

StandardOutput::StandardOutput() : descriptor_(_dup(kOutput)) {
  SetHandleInformation(handleOf(descriptor_), HANDLE_FLAG_INHERIT, 0);
  _dup2(kErrors, kOutput);
}

bool StandardOutput::print(std::string_view text) const { return printTo(descriptor_, text); }

}  // namespace skewfield::cli
