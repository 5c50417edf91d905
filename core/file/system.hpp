#pragma once
// The operating system's files. system_posix.cpp and system_windows.cpp each provide all of this.

#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

namespace skewfield {

using Path = std::filesystem::path;

/// An open file. Every failure is a std::system_error.
class SystemFile {
 public:
  /// `New` fails with std::errc::file_exists if there is such a file.
  enum class Mode { Read, New };

  SystemFile(const Path& path, Mode mode);
  ~SystemFile() { close(); }
  SystemFile(const SystemFile&) = delete;
  SystemFile& operator=(const SystemFile&) = delete;

  uint64_t size() const;
  /// Each returns how many bytes it moved, which may be fewer than it was given. Threads may read at the same time.
  size_t read(uint64_t offset, std::span<char> bytes) const;
  size_t write(uint64_t offset, std::string_view bytes) const;
  /// Takes the mode, group and access list of another file, if there is one, and its owner if the system allows.
  void copyAccess(const Path& other) const;
  /// Puts this file, which is at `own`, on the disk, closes it, and moves it over `destination` in one step.
  void replace(const Path& own, const Path& destination);

 private:
  static constexpr intptr_t kClosed = -1;

  void close();

  intptr_t handle_ = kClosed;
};

/// A lock on a range of numbers, kept by the system in a file that is there only while someone holds a lock in it. It
/// ends with its process, however that ends. On a file system that has no locks it holds nothing.
class SystemLock {
 public:
  /// Throws a std::system_error, which is std::errc::device_or_resource_busy if another holds any of the range.
  SystemLock(const Path& path, uint32_t first, uint32_t last);
  ~SystemLock();
  SystemLock(const SystemLock&) = delete;
  SystemLock& operator=(const SystemLock&) = delete;

 private:
  Path path_;
  intptr_t handle_;
};

/// Of a file that exists. True as well if only the superuser's rights would let this process write it.
bool isReadOnly(const Path& path);

/// Removes a file unless some process has it open, as far as the system can tell, or has locked it with flock, which
/// other machines can tell too. False if it stays.
bool removeIfUnused(const Path& path);

/// Where this user's programs keep what they can make again. Empty if the environment does not say.
Path userCacheFolder();

/// What a folder holds, in no order. Nothing, with `error` set, if it cannot be read.
std::vector<Path> folderEntries(const Path& folder, std::error_code& error);

unsigned processNumber();

/// A hint, for whole pages that have not been touched yet.
void preferLargePages(void* memory, size_t bytes);

/// Gives the system the pages that the heap has kept though they are free, as after decoding a model.
void returnFreedMemory();

}  // namespace skewfield
