#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "geometry/triangle.hpp"

namespace skewfield::geometry {

/// Picks triangles in proportion to their area.
class AreaSampler {
 public:
  explicit AreaSampler(std::span<const Triangle> triangles) {
    runningArea_.reserve(triangles.size());
    for (const Triangle& triangle : triangles) runningArea_.push_back(area() + triangle.area());
  }

  double area() const { return runningArea_.empty() ? 0 : runningArea_.back(); }
  /// The triangle at `share`, in [0, 1), of the total area.
  size_t pick(double share) const {
    const auto at = std::upper_bound(runningArea_.begin(), runningArea_.end() - 1, share * area());
    return at - runningArea_.begin();
  }

 private:
  std::vector<double> runningArea_;
};

}  // namespace skewfield::geometry
