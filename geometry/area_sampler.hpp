#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/mesh/triangle.hpp"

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

  /// A random point near the place that `share` names along a path that fills that triangle: within a piece
  /// whose area is at most `piece`.
  Vec3f pointIn(size_t index, Triangle triangle, double share, double piece, Random& random) const {
    double start = index == 0 ? 0 : runningArea_[index - 1], size = runningArea_[index] - start;
    while (size > piece) {
      // The two ends stay in the path's order, so that it goes on where it left off.
      const Triangle turned = triangle.longestFirst();
      const bool reversed = turned.a != triangle.a;
      const Vec3f middle = (turned.a + turned.b) / 2, from = reversed ? turned.b : turned.a,
                  to = reversed ? turned.a : turned.b;
      size /= 2;
      const bool later = share * area() >= start + size;
      triangle = later ? Triangle{turned.c, to, middle} : Triangle{from, turned.c, middle};
      start += later ? size : 0;
    }
    return triangle.randomPoint(random);
  }

 private:
  std::vector<double> runningArea_;
};

}  // namespace skewfield::geometry
