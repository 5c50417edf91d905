#pragma once

#include "core/file/files.hpp"

namespace skewfield::io {

/// Reads a file in order, for libraries that ask for a few bytes at a time.
class FileCursor {
 public:
  explicit FileCursor(const InputFile& file) : file_(file) {}

  const InputFile& file() const { return file_; }
  uint64_t place() const { return place_; }
  void seek(uint64_t place) { place_ = place; }

  /// Returns how many there were.
  size_t read(void* bytes, size_t count) {
    constexpr size_t kReadAhead = 1 << 16;
    if (place_ < heldFrom_ || place_ - heldFrom_ > held_.size() || count > held_.size() - (place_ - heldFrom_)) {
      held_ = file_.read(place_, std::max(count, kReadAhead));
      heldFrom_ = place_;
    }
    count = held_.copy(static_cast<char*>(bytes), count, place_ - heldFrom_);
    place_ += count;
    return count;
  }

 private:
  const InputFile& file_;
  std::string held_;
  uint64_t place_ = 0, heldFrom_ = 0;
};

}  // namespace skewfield::io
