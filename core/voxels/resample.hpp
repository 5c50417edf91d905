#pragma once

#include <set>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Cubic voxels of this size in the same orientation, except that a frustum becomes an upright grid.
Placement withVoxelSize(const Placement& placement, double voxelSize);

inline bool isResized(const Placement& placement, double voxelSize) {
  // Orientations are often saved in single precision.
  constexpr double kSameWithin = 1e-6;
  const auto same = [&](const Vec3d& one, const Vec3d& other) { return length(one - other) < kSameWithin * voxelSize; };
  return placement.frustum || !std::ranges::equal(placement.axes, withVoxelSize(placement, voxelSize).axes, same);
}

/// A larger voxel takes the mean of so many points along each side.
int tapsPerSide(const Placement& from, const Placement& to);
/// From a voxel's centre, in voxels.
inline Vec3d tapOffset(int tap, int taps) {
  return (Vec3i{tap % taps, tap / taps % taps, tap / (taps * taps)}.as<double>() + Vec3d::all(0.5)) / taps -
         Vec3d::all(0.5);
}

/// Collects the blocks of a new grid.
class BlockCover {
 public:
  explicit BlockCover(std::string name) : name_(std::move(name)) {}

  /// The box is in voxels, and about this share of it lies in no other. Throws, before any memory is taken, if the grid
  /// would pass its limits.
  void add(const Box3d& voxels, double share);
  std::set<Vec3i> origins() const;

 private:
  std::string name_;
  std::vector<Box3i> boxes_;
  double estimate_ = 0;
};

/// Real values are blended, and averaged where the new voxels are larger. Other types, sentinels and NaNs take the
/// nearest voxel. It does not keep a level set's band or inside.
VoxelGrid resampled(const VoxelGrid& grid, double voxelSize);

}  // namespace skewfield
