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
  /// Puts this file, which is at `own`, on the disk, closes it, and moves it over `destination` in one step.
  void replace(const Path& own, const Path& destination);

 private:
  static constexpr intptr_t kClosed = -1;

  void close();

  intptr_t handle_ = kClosed;
};

/// What a folder holds, in no order. Nothing, with `error` set, if it cannot be read.
std::vector<Path> folderEntries(const Path& folder, std::error_code& error);

unsigned processNumber();

}  // namespace skewfield
