#include <windows.h>

#include <algorithm>
#include <system_error>

#include "core/file/system.hpp"

namespace skewfield {
namespace {

/// One call counts its bytes in 32 bits.
constexpr size_t kMostPerCall = 1 << 30;
constexpr int kReplaceTries = 20;          ///< A virus scanner or an indexer holds a new file for a moment.
constexpr int kReplaceMilliseconds = 100;  ///< So the tries last two seconds in all.

std::error_code lastError() { return {static_cast<int>(GetLastError()), std::system_category()}; }

void require(bool done) {
  if (!done) throw std::system_error(lastError());
}

HANDLE handleOf(intptr_t handle) { return reinterpret_cast<HANDLE>(handle); }

/// With this prefix a path may pass 260 characters, whatever the system's setting and the host program's manifest.
std::wstring longForm(const Path& path) {
  const Path given = path.empty() ? "." : path;
  std::wstring full(GetFullPathNameW(given.c_str(), 0, nullptr, nullptr), L'\0');
  full.resize(GetFullPathNameW(given.c_str(), full.size(), full.data(), nullptr));
  if (full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

OVERLAPPED placeOf(uint64_t offset) {
  OVERLAPPED place{};
  place.Offset = static_cast<DWORD>(offset);
  place.OffsetHigh = static_cast<DWORD>(offset >> 32);
  return place;
}

/// Unlike MoveFileEx, this replaces a file that a model still has open. It needs Windows 10 and NTFS.
bool renameOverOpenFile(const std::wstring& from, const std::wstring& to) {
  constexpr auto kFileRenameInfoEx = static_cast<FILE_INFO_BY_HANDLE_CLASS>(22);
  constexpr DWORD kReplaceAsPosixDoes = 3;
  const HANDLE file = CreateFileW(from.c_str(), DELETE, FILE_SHARE_READ, nullptr, OPEN_EXISTING, 0, nullptr);
  if (file == INVALID_HANDLE_VALUE) return false;
  std::vector<char> bytes(sizeof(FILE_RENAME_INFO) + to.size() * sizeof(wchar_t));
  auto* request = reinterpret_cast<FILE_RENAME_INFO*>(bytes.data());
  *reinterpret_cast<DWORD*>(request) = kReplaceAsPosixDoes;
  request->FileNameLength = to.size() * sizeof(wchar_t);
  std::ranges::copy(to, reinterpret_cast<wchar_t*>(&bytes[offsetof(FILE_RENAME_INFO, FileName)]));
  const bool done = SetFileInformationByHandle(file, kFileRenameInfoEx, request, bytes.size()) != 0;
  CloseHandle(file);
  return done;
}

}  // namespace

SystemFile::SystemFile(const Path& path, Mode mode) {
  const bool reading = mode == Mode::Read;
  const HANDLE file = CreateFileW(longForm(path).c_str(), reading ? GENERIC_READ : GENERIC_WRITE,
                                  FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                                  reading ? OPEN_EXISTING : CREATE_NEW, FILE_ATTRIBUTE_NORMAL, nullptr);
  if (file == INVALID_HANDLE_VALUE && GetLastError() == ERROR_FILE_EXISTS)
    throw std::system_error(std::make_error_code(std::errc::file_exists));
  require(file != INVALID_HANDLE_VALUE);
  handle_ = reinterpret_cast<intptr_t>(file);
}

void SystemFile::close() {
  if (handle_ != kClosed) CloseHandle(handleOf(handle_));
  handle_ = kClosed;
}

uint64_t SystemFile::size() const {
  LARGE_INTEGER size;
  require(GetFileSizeEx(handleOf(handle_), &size));
  return size.QuadPart;
}

size_t SystemFile::read(uint64_t offset, std::span<char> bytes) const {
  OVERLAPPED place = placeOf(offset);
  DWORD count = 0;
  require(ReadFile(handleOf(handle_), bytes.data(), std::min(bytes.size(), kMostPerCall), &count, &place) ||
          GetLastError() == ERROR_HANDLE_EOF);
  return count;
}

size_t SystemFile::write(uint64_t offset, std::string_view bytes) const {
  OVERLAPPED place = placeOf(offset);
  DWORD count = 0;
  require(WriteFile(handleOf(handle_), bytes.data(), std::min(bytes.size(), kMostPerCall), &count, &place));
  return count;
}

// A file takes its access from its folder there, and so has what the old one had unless that was set by hand.
void SystemFile::copyAccess(const Path& /*other*/) const {}

void SystemFile::replace(const Path& own, const Path& destination) {
  require(FlushFileBuffers(handleOf(handle_)));
  close();
  const std::wstring from = longForm(own), to = longForm(destination);
  for (int tries = 1; !MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING); ++tries) {
    const std::error_code error = lastError();
    const bool inUse = error.value() == ERROR_ACCESS_DENIED || error.value() == ERROR_SHARING_VIOLATION;
    if (inUse && renameOverOpenFile(from, to)) return;
    if (!inUse || tries == kReplaceTries) throw std::system_error(error);
    Sleep(kReplaceMilliseconds);
  }
}

// No holder lets the file be deleted, so only the last one to leave succeeds in that.
SystemLock::SystemLock(const Path& path, uint32_t first, uint32_t last) : path_(longForm(path)) {
  HANDLE file = INVALID_HANDLE_VALUE;
  for (int tries = 1; file == INVALID_HANDLE_VALUE; ++tries) {
    if (tries > 1) Sleep(kReplaceMilliseconds);
    file = CreateFileW(path_.c_str(), GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                       OPEN_ALWAYS, FILE_ATTRIBUTE_NORMAL, nullptr);
    // A file that is being deleted cannot be opened for a moment.
    require(file != INVALID_HANDLE_VALUE || (tries < kReplaceTries && (GetLastError() == ERROR_ACCESS_DENIED ||
                                                                       GetLastError() == ERROR_SHARING_VIOLATION)));
  }
  handle_ = reinterpret_cast<intptr_t>(file);
  OVERLAPPED place = placeOf(first);
  const uint64_t count = uint64_t{last} - first + 1;
  if (LockFileEx(file, LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, static_cast<DWORD>(count),
                 static_cast<DWORD>(count >> 32), &place) ||
      GetLastError() != ERROR_LOCK_VIOLATION)
    return;
  CloseHandle(file);
  throw std::system_error(std::make_error_code(std::errc::device_or_resource_busy));
}

SystemLock::~SystemLock() {
  CloseHandle(handleOf(handle_));
  DeleteFileW(path_.c_str());
}

bool isReadOnly(const Path& path) {
  const DWORD attributes = GetFileAttributesW(longForm(path).c_str());
  return attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_READONLY) != 0;
}

bool removeIfUnused(const Path& path) {
  // Sharing with no one fails if anyone has it open.
  HANDLE file =
      CreateFileW(longForm(path).c_str(), DELETE, 0, nullptr, OPEN_EXISTING, FILE_FLAG_DELETE_ON_CLOSE, nullptr);
  return file != INVALID_HANDLE_VALUE && CloseHandle(file);
}

Path userCacheFolder() {
  const wchar_t* folder = _wgetenv(L"LOCALAPPDATA");
  return folder != nullptr ? folder : L"";
}

// MinGW's own directory_iterator stops at 260 characters.
std::vector<Path> folderEntries(const Path& folder, std::error_code& error) {
  std::wstring pattern = longForm(folder);
  pattern += pattern.ends_with(L'\\') ? L"*" : L"\\*";
  WIN32_FIND_DATAW entry;
  const HANDLE search = FindFirstFileW(pattern.c_str(), &entry);
  error = search == INVALID_HANDLE_VALUE ? lastError() : std::error_code();
  std::vector<Path> entries;
  if (error) return entries;
  do {
    if (const std::wstring_view name = entry.cFileName; name != L"." && name != L"..")
      entries.push_back((folder.empty() ? "." : folder) / name);
  } while (FindNextFileW(search, &entry));
  FindClose(search);
  return entries;
}

// Windows gives them only to a user who has been granted the right.
void preferLargePages(void* /*memory*/, size_t /*bytes*/) {}

void returnFreedMemory() { HeapCompact(GetProcessHeap(), 0); }

unsigned processNumber() { return GetCurrentProcessId(); }

}  // namespace skewfield
