#pragma once
// Writing a file so that it is old or new and never between, and keeping other jobs off it meanwhile.

#include <climits>

#include "core/file/files.hpp"

namespace skewfield {

/// The file that writing to a path reaches, through any links, whether or not it exists yet.
Path linkTarget(const Path& path);

/// Throws if the path is a folder, a device or a read-only file.
void requireReplaceable(const Path& path);

/// A temporary file that takes the destination's place only on commit, so that a kill or a full disk leaves the
/// old file whole. It follows links, has the old file's mode and group, and refuses what requireReplaceable does.
class AtomicFile {
 public:
  explicit AtomicFile(const Path& destination);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  /// For libraries that open the file themselves. It has the destination's extension.
  const Path& temporaryPath() const { return temporary_; }
  uint64_t size() const { return size_; }
  void write(std::string_view bytes) { writeAt(size_, bytes); }
  void writeAt(uint64_t offset, std::string_view bytes);
  void commit() { commitAs(destination_); }
  /// Leaves the destination alone, and takes another name in the folder of its linkTarget.
  void commitAs(const Path& path);

 private:
  Path destination_, temporary_;
  std::optional<SystemFile> file_;
  uint64_t size_ = 0;
};

void writeFile(const Path& path, std::string_view bytes);

/// Keeps every other job off an output for as long as it lasts. A job that dies gives up its claims.
class Claim {
 public:
  /// Throws if another job has it. An output of many numbered files is claimed by its pattern and a range of numbers,
  /// so that jobs can share it out. Missing folders are made.
  explicit Claim(const Path& output, int first = INT_MIN, int last = INT_MAX);

 private:
  std::optional<SystemLock> lock_;
};

/// Removes the temporary files that killed jobs left for these destinations. The caller must have the claim on them.
void removeLeftovers(std::span<const Path> destinations);

}  // namespace skewfield
