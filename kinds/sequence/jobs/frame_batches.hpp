#pragma once
// One small frame cannot keep many cores busy, so several go at once, as long as their memory allows.

#include <cstddef>
#include <cstdint>

namespace skewfield {

/// Where the batch that starts at `first` ends, among `count` frames. It has at least one.
template <typename BytesOf>
size_t endOfBatch(size_t first, size_t count, size_t mostFrames, uint64_t mostBytes, const BytesOf& bytesOf) {
  size_t end = first;
  for (uint64_t total = 0; end < count && end - first < mostFrames; ++end) {
    const uint64_t bytes = bytesOf(end);
    if (bytes > mostBytes - total) break;
    total += bytes;
  }
  return end > first || first == count ? end : first + 1;
}

}  // namespace skewfield
