#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

struct Range {
  double low = std::numeric_limits<double>::max(), high = std::numeric_limits<double>::lowest();

  void include(double number) { *this = {std::min(low, number), std::max(high, number)}; }
  bool holds(double number) const { return number >= low && number <= high; }
  double span() const { return std::max(high - low, 0.0); }
};

/// The range of a grid's active values, all components together, without NaNs, infinities and sentinels. A sentinel
/// is one of the 16 highest or lowest values that lies over eight times the range of the rest away from it.
Range ordinaryRange(const VoxelGrid& grid);

/// Calls `use(value, voxels)` for each active voxel, and once for each active tile.
template <typename Use>
void forActiveValues(const VoxelGrid& grid, Use use) {
  const size_t bytes = grid.header.type.bytes();
  for (const VoxelBlock& block : grid.blocks) {
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (block.active[voxel]) use(&block.values[voxel * bytes], 1.0);
    }
  }
  for (const VoxelTile& tile : grid.tiles) {
    if (tile.active) use(tile.value.data(), std::pow(tile.side, 3));
  }
}

}  // namespace skewfield
