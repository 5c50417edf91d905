#pragma once

#include "core/base/monitor.hpp"
#include "kinds/volume/fit/density_samples.hpp"
#include "kinds/volume/fit/grid_limits.hpp"
#include "train/budget.hpp"

namespace skewfield {

struct FittedDensity {
  std::string payload;  ///< from encodeDensityField
  DensityField whole;
  DensityPrices prices;  ///< where the next frame's fit may start
  long steps = 0;
};

/// Finds a small field that keeps within the limits, or else the best that it can. A step is a sweep of the busy
/// levels. `previous` is the frame before, or null. The grid must be a density. Throws if it is too wide or has too
/// many voxels.
FittedDensity fitDensity(const VoxelGrid& source, const GridLimits& limits, const Budget& budget,
                         const FittedDensity* previous, const Backend& backend, const Monitor& monitor);

}  // namespace skewfield
