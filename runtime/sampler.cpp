#include "runtime/sampler.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {

void Sampler::sampleFloatRows(std::span<const float> points, std::span<float> values,
                              std::span<float> gradients) const {
  std::vector<double> found(values.size()), slopes(gradients.size());
  sampleRows(std::vector<double>(points.begin(), points.end()), found, slopes);
  std::ranges::copy(found, values.begin());
  std::ranges::copy(slopes, gradients.begin());
}

const SurfaceFinder& Sampler::surface() const {
  throw UsageError("closest points and rays apply to a distance field fitted to a mesh, and the model is not one");
}

void Sampler::densityBounds(const Vec3i& /*cells*/, std::span<float> /*bounds*/) const {
  throw UsageError("bounds on density apply to a grid stored as a field, and the model is not one");
}

std::vector<double> SpatialSampler::limits() const {
  const auto [low, high] = bounds();
  return {low.x, low.y, low.z, high.x, high.y, high.z};
}

void DifferencingSampler::sample(std::span<const Vec3d> points, std::span<double> values,
                                 std::span<Vec3d> gradients) const {
  // The interface promises that a batch of hundreds stays on the calling thread.
  constexpr size_t kMostPointsAlone = 1024;
  // Few, since the first point in a brick decodes it, and that work should be shared.
  constexpr size_t kPointsPerTask = 256;
  const size_t grain = points.size() > kMostPointsAlone ? kPointsPerTask : kMostPointsAlone;
  const size_t width = channels().size();
  const double halfCell = gradients.empty() ? 0 : cellSize() / 2;
  parallelRuns(points.size(), grain, [&](size_t begin, size_t end) {
    sampleValues(points.subspan(begin, end - begin), values.subspan(begin * width));
    for (int side = 0; side < 6 && !gradients.empty(); ++side) {
      const double step = side < 3 ? halfCell : -halfCell;
      std::vector<Vec3d> moved(&points[begin], &points[begin] + (end - begin));
      for (Vec3d& point : moved) point[side % 3] += step;
      std::vector<double> found(moved.size() * width);
      sampleValues(moved, found);
      for (size_t at = begin; at < end; ++at) {
        double& derivative = gradients[at][side % 3];
        derivative =
            side < 3 ? found[(at - begin) * width] : (derivative - found[(at - begin) * width]) / (2 * halfCell);
      }
    }
  });
}

}  // namespace skewfield
