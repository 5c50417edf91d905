#pragma once

#include <memory>
#include <string>

#include "core/file/system.hpp"

namespace skewfield {

/// A folder that is held in memory, so that a job can read and write a caller's data without the disk. All of
/// files.hpp takes its paths. Safe to use from many threads.
class MemoryFolder {
 public:
  using Bytes = std::shared_ptr<const std::string>;

  MemoryFolder();
  ~MemoryFolder();
  MemoryFolder(const MemoryFolder&) = delete;
  MemoryFolder& operator=(const MemoryFolder&) = delete;

  /// Such as "<memory 3>".
  const std::string& path() const { return path_; }

  /// Whether the file's folder is one of these, whether or not the file is there yet.
  static bool holds(const Path& file);
  /// Null if there is no such file in memory.
  static Bytes find(const Path& file);
  static void store(const Path& file, std::string bytes);

 private:
  std::string path_;
};

}  // namespace skewfield
