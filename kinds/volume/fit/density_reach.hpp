#pragma once
// What a density field of either basis can span, and how it starts.

#include "core/base/error.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// The voxels that a density field can span along an axis.
constexpr int kWidestDensity = 3600;
/// A higher power spends more on faint density, and makes the edges of thick density harder to follow.
constexpr float kDensityPower = 1.6F;
/// The largest error is about this many times the RMS.
constexpr double kWorstPerRmse = 5;

inline bool isWithinReach(const Box3i& bounds, const Vec3i& centre) {
  const Vec3d middle = centre.as<double>();
  return largest(highest(bounds.high.as<double>() - middle, middle - bounds.low.as<double>())) <= kWidestDensity / 2.0;
}

/// The middle of the filled voxels. Throws if they are too wide.
inline Vec3i centreFor(const Box3i& bounds, const GridHeader& header) {
  const Vec3i centre = floorOf(Box3d{bounds.low.as<double>(), bounds.high.as<double>()}.centre());
  if (isWithinReach(bounds, centre)) return centre;
  throw Error("grid '{}' is over {} voxels across, which is the limit for --storage field; use the default storage",
              header.name(), kWidestDensity);
}

}  // namespace skewfield
