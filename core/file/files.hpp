#pragma once

#include <filesystem>
#include <new>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "core/base/error.hpp"
#include "core/file/system.hpp"

namespace skewfield {

/// An Error that already names its file.
class FileError : public Error {
 public:
  FileError(const Path& path, std::string_view cause) : Error("{}: {}", path.string(), cause) {}
};

/// Runs `work`, and puts the file's name before the cause of any failure.
template <typename Work>
auto aboutFile(const Path& path, Work work) {
  try {
    return work();
  } catch (const FileError&) {
    throw;
  } catch (const UsageError&) {
    throw;
  } catch (const DeviceError&) {
    throw;
  } catch (const Error& error) {
    throw aboutFlag(error.flag, FileError(path, error.what()));
  } catch (const std::bad_alloc&) {
    throw FileError(path, "there is not enough memory");
  } catch (const std::exception& error) {
    throw FileError(path, error.what());
  }
}

/// Runs a call to the system, and says what it could not do to the file, such as "opened".
template <typename Work>
auto tryOnFile(const Path& path, const char* deed, Work work) {
  try {
    return work();
  } catch (const std::system_error& error) {
    throw FileError(path, fmt::format("it cannot be {}: {}", deed, error.code().message()));
  }
}

/// In lower case, with its dot.
std::string extensionOf(const Path& path);

/// Puts "frame 2" before "frame 10".
bool inNaturalOrder(std::string_view first, std::string_view second);

/// Throws if a file that starts so is empty, or a stand-in for a download.
void refuseStandIns(const Path& path, std::string_view start);
/// The same, and unless the path is a regular file.
void requireContent(const Path& path);

uintmax_t fileSize(const Path& path);
/// Whether there is a file that is not empty, and so something to lose.
bool hasContent(const Path& path);

/// The whole file, after requireContent. One larger than `limit` is refused before it is read.
std::string readFile(const Path& path, uintmax_t limit = uintmax_t{1} << 32);

/// A file that is read in pieces, after requireContent. Safe to call from many threads.
class InputFile {
 public:
  explicit InputFile(const Path& path);
  /// For what another program gave in place of a file. Messages call it by the name.
  InputFile(Path name, std::string bytes) : path_(std::move(name)), held_(std::move(bytes)), size_(held_.size()) {}

  const Path& path() const { return path_; }
  uint64_t size() const { return size_; }
  /// Fewer bytes at the end of the file.
  std::string read(uint64_t offset, uint64_t count) const;

 private:
  Path path_;
  std::string held_;
  std::optional<SystemFile> file_;
  uint64_t size_ = 0;
};

}  // namespace skewfield
