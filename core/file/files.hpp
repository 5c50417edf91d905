#pragma once

#include <filesystem>
#include <new>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/error.hpp"
#include "core/file/memory_folder.hpp"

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
  } catch (const std::bad_alloc&) {
    throw FileError(path, "there is not enough memory");
  } catch (const std::exception& error) {
    throw FileError(path, error.what());
  }
}

/// In lower case, with its dot.
std::string extensionOf(const Path& path);

/// Puts "frame 2" before "frame 10".
bool inNaturalOrder(std::string_view first, std::string_view second);

/// Throws unless the path is a regular file with real content: not empty, and not a stand-in for a download.
void requireContent(const Path& path);

uintmax_t fileSize(const Path& path);

/// The whole file, after requireContent. One larger than `limit` is refused before it is read.
std::string readFile(const Path& path, uintmax_t limit = uintmax_t{1} << 32);

/// A file that is read in pieces, after requireContent. Safe to call from many threads.
class InputFile {
 public:
  explicit InputFile(const Path& path);

  const Path& path() const { return path_; }
  uint64_t size() const { return size_; }
  /// Fewer bytes at the end of the file.
  std::string read(uint64_t offset, uint64_t count) const;

 private:
  Path path_;
  MemoryFolder::Bytes held_;
  std::optional<SystemFile> file_;
  uint64_t size_ = 0;
};

/// Throws if the output would replace the input or cannot be written. Call it before any long work.
void checkOutput(const Path& output, const Path& input);

/// A temporary file that takes the destination's place only on commit, so that a kill or a full disk leaves the
/// old file whole.
class AtomicFile {
 public:
  explicit AtomicFile(const Path& destination);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  /// For libraries that open the file themselves. It has the destination's extension. Throws for a file in memory.
  const Path& temporaryPath() const;
  void write(std::string_view bytes) { writeAt(size_, bytes); }
  void writeAt(uint64_t offset, std::string_view bytes);
  void commit();

 private:
  Path destination_, temporary_;
  std::optional<SystemFile> file_;
  std::optional<std::string> held_;  ///< if the destination is in memory
  uint64_t size_ = 0;
};

void writeFile(const Path& path, std::string_view bytes);

}  // namespace skewfield
