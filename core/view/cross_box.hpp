#pragma once

#include <utility>

#include "core/base/portable.hpp"
#include "core/base/vec3.hpp"

namespace skewfield {

/// The lengths along a ray, from zero on, at which it enters and leaves a box; out of order if it misses.
SKEWFIELD_PORTABLE std::pair<double, double> crossBox(const Box3d& box, const Vec3d& origin, const Vec3d& direction) {
  double enter = 0, leave = std::numeric_limits<double>::max();
  for (int axis = 0; axis < 3; ++axis) {
    const double low = (box.low[axis] - origin[axis]) / direction[axis];
    const double high = (box.high[axis] - origin[axis]) / direction[axis];
    enter = std::max(enter, std::min(low, high));
    leave = std::min(leave, std::max(low, high));
  }
  return isFinite(origin) && isFinite(direction) ? std::pair(enter, leave) : std::pair(1.0, 0.0);
}

}  // namespace skewfield
