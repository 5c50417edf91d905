#pragma once
// A NanoVDB grid has one CRC for its head and may have another for the rest. Releases differ in where the head
// ends, and in whether the rest goes by nodes or by blocks.

#include <cstdint>
#include <string_view>
#include <vector>

namespace skewfield::io::nano {

constexpr uint32_t kNoChecksum = ~uint32_t{0};

/// The parts of a grid that the older checksums go by.
struct GridParts {
  std::string_view grid;
  size_t rootEnd = 0;
  std::vector<std::string_view> nodes;  ///< level by level, from below the root down to the leaves
};

/// Of the grid's first `end` bytes.
uint32_t headChecksum(std::string_view grid, size_t end);
/// True too for a grid that has none. Any release's rule counts, so the grid's version need not be trusted.
bool checksumsMatch(const GridParts& parts);

}  // namespace skewfield::io::nano
