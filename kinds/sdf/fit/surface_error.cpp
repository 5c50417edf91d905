#include "kinds/sdf/fit/surface_error.hpp"

#include <algorithm>
#include <atomic>
#include <numbers>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"

namespace skewfield {
namespace {

constexpr size_t kStencil = 7;
constexpr size_t kPointsPerTask = 2048;
/// Where the field is flatter than this, its zero set could be anywhere.
constexpr float kMinSlope = 0.05F;
/// Such a point scores this error.
constexpr float kLargestError = 0.02F;

/// In a gap or a wall that is narrower than the stencil, even the true distance has a slope under this.
constexpr float kCrampedSlope = 0.6F;
/// A field may be as flat as this there.
constexpr float kMinCrampedSlope = 0.005F;

/// The mean has this many standard errors added, for the sampling error of the meter's points.
constexpr double kNoiseMargin = 3.5;
/// The 99th percentile may be six times the mean, less a margin for the same.
constexpr double kPercentilePerMean = 5.6;

}  // namespace

DistanceFunction distancesOf(const Evaluator& evaluator, float outputPerUnit) {
  return [&evaluator, outputPerUnit](std::span<const Vec3f> points, std::span<float> distances) {
    evaluator.evaluate(flat(points), distances, {});
    for (float& distance : distances) distance /= outputPerUnit;
  };
}

double steeredError(const SurfaceError& error) {
  return std::max(error.mean + kNoiseMargin * error.meanNoise, error.p99 / kPercentilePerMean);
}

SurfaceErrorMeter::SurfaceErrorMeter(const Shape& shape, size_t points, uint64_t seed)
    : shape_(shape), step_(shape.frame().side() / 1000), diagonal_(shape.frame().diagonal()) {
  std::vector<SurfacePoint> picked(points);
  parallelRuns(points, kPointsPerTask, [&](size_t begin, size_t end) {
    Random random(seed, ~begin);
    for (size_t at = begin; at < end; ++at) {
      picked[at] = shape.spreadPoint(at, points, random);
    }
  });
  for (const SurfacePoint& point : picked) {
    if (!point.fromSource || point.buried) continue;
    normals_.push_back(point.normal);
    slacks_.push_back(point.slack);
    stencils_.push_back(point.position);
    for (const Vec3f& step : {Vec3f{step_, 0, 0}, Vec3f{0, step_, 0}, Vec3f{0, 0, step_}}) {
      stencils_.push_back(point.position + step);
      stencils_.push_back(point.position - step);
    }
  }
  if (normals_.empty()) throw Error("none of its faces lies on the surface of a solid; try --shell THICKNESS");
}

bool SurfaceErrorMeter::isCramped(size_t point) const {
  const auto distanceAt = [&](float height) {
    return shape_.signedDistance(stencils_[point * kStencil] + normals_[point] * height, step_);
  };
  return distanceAt(step_) - distanceAt(-step_) < kCrampedSlope * 2 * step_;
}

SurfaceError SurfaceErrorMeter::measure(const DistanceFunction& distances, bool exact) const {
  std::vector<float> values(stencils_.size()), errors(normals_.size()), slopes(normals_.size());
  distances(stencils_, values);
  SurfaceError result;
  const auto count = static_cast<double>(normals_.size());
  for (size_t at = 0; at < normals_.size(); ++at) {
    const float* value = &values[at * kStencil];
    const Vec3f gradient = Vec3f{value[1] - value[2], value[3] - value[4], value[5] - value[6]} / (2 * step_);
    const bool usable = isFinite(gradient) &&
                        (length(gradient) >= kMinSlope || (length(gradient) >= kMinCrampedSlope && isCramped(at)));
    slopes[at] = usable ? length(gradient) : 0;
    errors[at] = usable ? std::min(kLargestError, std::abs(value[0]) / slopes[at] / diagonal_) : kLargestError;
    if (exact) errors[at] = std::abs(value[0]) / diagonal_;
    errors[at] /= slacks_[at];
    result.meanNoise += errors[at] * errors[at] / count;
    const float cosine = usable ? std::min(1.0F, std::abs(dot(gradient, normals_[at])) / slopes[at]) : 0;
    result.mean += errors[at] / count;
    result.normalDegrees += std::acos(cosine) * 180 / std::numbers::pi / count;
  }
  result.meanNoise = std::sqrt(std::max(0.0, result.meanNoise - result.mean * result.mean) / count);
  result.p99 = lowerQuantile(errors, 0.99);
  result.slope = lowerQuantile(slopes, 0.5);
  return result;
}

double wrongSignShare(const Shape& shape, const DistanceFunction& distances, size_t points) {
  const float margin = shape.frame().side() / 128;
  std::atomic<size_t> wrong = 0;
  parallelRuns(points, kPointsPerTask, [&](size_t begin, size_t end) {
    Random random(0, begin);
    std::vector<Vec3f> positions(end - begin);
    for (Vec3f& position : positions) position = random.inside(shape.frame().domain());
    std::vector<float> values(positions.size());
    distances(positions, values);
    for (size_t at = 0; at < positions.size(); ++at) {
      if ((values[at] < 0) != shape.contains(positions[at]) &&
          std::abs(shape.signedDistance(positions[at], margin)) > margin)
        ++wrong;
    }
  });
  return static_cast<double>(wrong) / static_cast<double>(points);
}

}  // namespace skewfield
