#pragma once

#include <climits>
#include <cmath>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io::nano {

/// Of the active voxels under a node. Vectors are ranked and averaged by their lengths.
struct NodeStatistics {
  struct Extreme {
    double size;
    std::string_view value;
  };

  double count = 0, mean = 0, squares = 0;  ///< squares are about the mean
  Extreme least{INFINITY}, most{-INFINITY};
  Vec3i low{INT_MAX, INT_MAX, INT_MAX}, high{INT_MIN, INT_MIN, INT_MIN};

  static NodeStatistics ofCube(const ValueType& type, std::string_view value, const Vec3i& corner, int side) {
    const auto part = [&](int component) { return type.get(value.data(), component); };
    const double size = type.components == 1 ? part(0) : length(Vec3d{part(0), part(1), part(2)});
    return {std::pow(side, 3), size, 0, {size, value}, {size, value}, corner, corner + Vec3i{1, 1, 1} * (side - 1)};
  }

  void add(const NodeStatistics& other) {
    if (other.count == 0) return;
    const double gap = other.mean - mean, share = other.count / (count + other.count);
    squares += other.squares + gap * gap * count * share;
    mean += gap * share;
    count += other.count;
    if (other.least.size < least.size) least = other.least;
    if (other.most.size > most.size) most = other.most;
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }

  std::array<int32_t, 6> box() const { return {low.x, low.y, low.z, high.x, high.y, high.z}; }
};

}  // namespace skewfield::io::nano
