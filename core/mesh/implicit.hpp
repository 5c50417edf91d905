#pragma once

#include <functional>
#include <span>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Gives a value at each point, which is negative inside a solid. It is called by one thread at a time.
using ValueFunction = std::function<void(std::span<const Vec3d> points, std::span<double> values)>;
/// The same, with the gradients unless that span is empty.
using ImplicitFunction =
    std::function<void(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients)>;

struct Slope {
  double value;
  Vec3d gradient;

  Slope operator*(double factor) const { return {value * factor, gradient * factor}; }
};

/// From a function of one point, which many threads may call at once.
ImplicitFunction onEveryCore(std::function<Slope(const Vec3d& point, bool withGradient)> slopeAt);
/// Takes forward differences over `step`, or backward ones where that would leave the bounds.
ImplicitFunction withDifferences(ValueFunction function, const Box3d& bounds, double step);

}  // namespace skewfield
