#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Over the source's active voxels and all components, in the grid's units.
struct GridError {
  double rmse = 0, mean = 0, worst = 0;
  double peak = 0;  ///< the span of the source's ordinaryRange
  bool sameTopology = true;

  /// Infinite if there is no error.
  double psnr() const { return 20 * std::log10((peak > 0 ? peak : 1) / rmse); }
};

/// The grids must have the same number of components. A NaN or infinity that has changed is an infinite error.
GridError compareGrids(const VoxelGrid& source, const VoxelGrid& result);

}  // namespace skewfield
