#pragma once

#include "kinds/volume/fit/frame_fit.hpp"

namespace skewfield {

/// Some of a grid's differences between neighbouring voxels, to tell whether it would help to code another grid. It is
/// small, and outlives the grid.
class GridSketch {
 public:
  explicit GridSketch(const FrameFit& frame);

  /// From 0 to 1: how closely another grid's differences follow these, in the same places.
  double likenessTo(const VoxelGrid& other) const;

 private:
  Placement placement_;
  std::vector<std::pair<Vec3i, double>> differences_;
};

/// Under this likeness a guide saves less than its weights cost, and it slows decoding.
constexpr double kMinLikeness = 0.15;

}  // namespace skewfield
