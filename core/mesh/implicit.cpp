#include "core/mesh/implicit.hpp"

#include <vector>

#include "core/base/parallel.hpp"

namespace skewfield {

ImplicitFunction onEveryCore(std::function<Slope(const Vec3d& point, bool withGradient)> slopeAt) {
  // Each point costs a search, so a few hundred outweigh a task's start.
  constexpr size_t kPointsPerTask = 256;
  return [=](std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) {
    parallelRuns(points.size(), kPointsPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) {
        const Slope found = slopeAt(points[at], !gradients.empty());
        values[at] = found.value;
        if (!gradients.empty()) gradients[at] = found.gradient;
      }
    });
  };
}

ImplicitFunction withDifferences(ValueFunction function, const Box3d& bounds, double step) {
  return [=](std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) {
    function(points, values);
    std::vector<Vec3d> beside(gradients.size());
    std::vector<double> others(gradients.size());
    for (int axis = 0; axis < 3 && !gradients.empty(); ++axis) {
      for (size_t at = 0; at < points.size(); ++at) {
        beside[at] = points[at];
        beside[at][axis] += points[at][axis] + step <= bounds.high[axis] ? step : -step;
      }
      function(beside, others);
      for (size_t at = 0; at < points.size(); ++at)
        gradients[at][axis] = (others[at] - values[at]) / (beside[at][axis] - points[at][axis]);
    }
  };
}

}  // namespace skewfield
