#include "kinds/sdf/model/sdf_model.hpp"

#include <algorithm>
#include <limits>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr size_t kPointsPerThread = 32768;  ///< Bounds the memory that a batch takes.
constexpr size_t kPointsPerPart = 4096;     ///< Enough to be worth handing to a thread.

}  // namespace

Sdf::Sdf(const SdfModel& model, const QueryBackend& backend)
    : model_(model),
      domain_(model.domain()),
      unitsPerOutput_(model.isSmooth() ? 1 : 1 / kOutputPerUnit),
      evaluator_(model.isSmooth() ? backend.splineEvaluator(std::get<SplineField>(model.field))
                                  : backend.evaluator(std::get<Field>(model.field))) {}

/// Beyond the domain, the distance at its wall grows as the distance to the anchors does. That is continuous at
/// the wall and tends to the true distance far away.
template <typename T>
void Sdf::extendOutside(const Vec3<T>& point, T& distance, Vec3<T>* gradient) const {
  const Vec3<T> wall = Box<T>{domain_.low.as<T>(), domain_.high.as<T>()}.clamp(point);
  if (wall == point) return;
  const T side = model_.enclosed ? -1 : 1;
  distance *= side;
  const Vec3<T> away = fromNearest(model_.anchors, point);
  const T toAnchor = std::hypot(away.x, away.y, away.z), wallToAnchor = length(fromNearest(model_.anchors, wall));
  // The anchors' error shrinks with distance, and so does the correction for it.
  const T estimate = toAnchor + (distance - wallToAnchor) * std::min<T>(1, wallToAnchor / toAnchor);
  // The way through the wall is never shorter than the true distance, and is exact over a flat side.
  const Vec3<T> beyond = point - wall;
  const T gap = std::hypot(beyond.x, beyond.y, beyond.z), throughWall = distance + gap;
  distance = side * std::min(estimate, throughWall);
  if (gradient != nullptr) *gradient = (estimate < throughWall ? away / toAnchor : beyond / gap) * side;
}

void Sdf::unitDistances(std::span<const Vec3f> points, std::span<float> distances, std::span<Vec3f> gradients) const {
  std::vector<Vec3f> clamped(points.size());
  std::ranges::transform(points, clamped.begin(), [&](const Vec3f& point) { return domain_.clamp(point); });
  evaluator_->evaluate(flat(clamped), distances, flatOutput(gradients));
  for (size_t at = 0; at < points.size(); ++at) {
    distances[at] *= unitsPerOutput_;
    Vec3f* gradient = gradients.empty() ? nullptr : &gradients[at];
    if (gradient != nullptr) *gradient = *gradient * unitsPerOutput_;
    if (clamped[at] != points[at]) extendOutside(points[at], distances[at], gradient);
  }
}

template <typename T>
void Sdf::fromWorld(std::span<const Vec3<T>> points, std::span<T> distances, std::span<Vec3<T>> gradients) const {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  const Box3d domain{domain_.low.as<double>(), domain_.high.as<double>()};
  const Vec3d origin = frame().toWorld({});
  const double scale = frame().scale(), inverse = 1 / scale;
  const size_t most = std::min(points.size(), kPointsPerThread * threadCount());
  std::vector<Vec3f> inside(most), slopes(gradients.empty() ? 0 : most);
  std::vector<float> values(most);
  std::vector<uint8_t> moved(most);
  for (size_t first = 0; first < points.size(); first += most) {
    const size_t count = std::min(most, points.size() - first);
    parallelRuns(count, kPointsPerPart, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) {
        const Vec3d unit = (points[first + at].template as<double>() - origin) * inverse;
        // With the bound first, a NaN becomes the bound.
        const Vec3d clamped = lowest(domain.high, highest(domain.low, unit));
        inside[at] = clamped.as<float>();
        moved[at] = static_cast<uint8_t>(clamped != unit);
      }
    });
    evaluator_->evaluate(flat(std::span(inside).first(count)), std::span(values).first(count),
                         flatOutput(std::span(slopes).first(slopes.empty() ? 0 : count)));
    parallelRuns(count, kPointsPerPart, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) {
        double distance = values[at] * unitsPerOutput_;
        Vec3d gradient = slopes.empty() ? Vec3d{} : (slopes[at] * unitsPerOutput_).template as<double>();
        if (moved[at] != 0 && isFinite(points[first + at])) {
          extendOutside(frame().toUnit(points[first + at].template as<double>()), distance, &gradient);
        } else if (moved[at] != 0) {
          distance = kNan;
          gradient = Vec3d::all(kNan);
        }
        distances[first + at] = static_cast<T>(distance * scale);
        if (!gradients.empty()) gradients[first + at] = gradient.as<T>();
      }
    });
  }
}

void Sdf::worldDistances(std::span<const Vec3d> points, std::span<double> distances, std::span<Vec3d> gradients) const {
  fromWorld(points, distances, gradients);
}

void Sdf::worldDistances(std::span<const Vec3f> points, std::span<float> distances, std::span<Vec3f> gradients) const {
  fromWorld(points, distances, gradients);
}

}  // namespace skewfield
