#include "kinds/sdf/model/sdf_model.hpp"

#include <algorithm>
#include <limits>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr size_t kPointsPerThread = 32768;  ///< Bounds the memory that a batch takes.
constexpr size_t kPointsPerPart = 4096;     ///< Enough to be worth handing to a thread.
constexpr size_t kFacePointsPerPart = 512;  ///< The same for faces, which take longer.
constexpr size_t kPointsOnStack = 16;       ///< So few need no allocation, as when a solver asks for one.

/// One point is answered so quickly that the way through a parallel loop would be much of its time.
template <typename Body>
void inParts(size_t count, size_t part, const Body& body) {
  count <= part ? body(0, count) : parallelRuns(count, part, body);
}

template <typename T, typename ToUnit>
void fromFaces(const FaceSolid& faces, std::span<const Vec3<T>> points, const ToUnit& toUnit, double scale,
               std::span<T> distances, std::span<Vec3<T>> gradients) {
  inParts(points.size(), kFacePointsPerPart, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const FaceSolid::Nearest nearest = faces.nearestTo(toUnit(points[at].template as<double>()));
      distances[at] = static_cast<T>(nearest.distance * scale);
      if (!gradients.empty()) gradients[at] = nearest.gradient.as<T>();
    }
  });
}

}  // namespace

Sdf::Sdf(const SdfModel& model, const QueryBackend& backend)
    : model_(model), domain_(model.domain()), unitsPerOutput_(model.isSmooth() ? 1 : 1 / kOutputPerUnit) {
  if (model.faces() != nullptr) {
    faces_ = std::make_unique<FaceSolid>(*model.faces(), model.frame, model.enclosed);
  } else {
    evaluator_ = model.isSmooth() ? backend.splineEvaluator(std::get<SplineField>(model.field))
                                  : backend.evaluator(std::get<Field>(model.field));
  }
}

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
  if (faces_) return fromFaces(*faces_, points, std::identity(), 1, distances, gradients);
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
void Sdf::fromField(std::span<const Vec3<T>> points, T* distances, Vec3<T>* gradients, const Scratch& scratch) const {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  const Box3d domain{domain_.low.as<double>(), domain_.high.as<double>()};
  const Vec3d origin = frame().toWorld({});
  const double scale = frame().scale(), inverse = 1 / scale;
  const size_t count = points.size();
  inParts(count, kPointsPerPart, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const Vec3d unit = (points[at].template as<double>() - origin) * inverse;
      // With the bound first, a NaN becomes the bound.
      const Vec3d clamped = lowest(domain.high, highest(domain.low, unit));
      scratch.inside[at] = clamped.as<float>();
      scratch.moved[at] = static_cast<uint8_t>(clamped != unit);
    }
  });
  evaluator_->evaluate(flat(scratch.inside.first(count)), scratch.values.first(count),
                       flatOutput(scratch.slopes.first(gradients == nullptr ? 0 : count)));
  inParts(count, kPointsPerPart, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      double distance = scratch.values[at] * unitsPerOutput_;
      Vec3d gradient = gradients == nullptr ? Vec3d{} : (scratch.slopes[at] * unitsPerOutput_).template as<double>();
      if (scratch.moved[at] != 0 && isFinite(points[at])) {
        extendOutside(frame().toUnit(points[at].template as<double>()), distance, &gradient);
      } else if (scratch.moved[at] != 0) {
        distance = kNan;
        gradient = Vec3d::all(kNan);
      }
      distances[at] = static_cast<T>(distance * scale);
      if (gradients != nullptr) gradients[at] = gradient.as<T>();
    }
  });
}

template <typename T>
void Sdf::fromWorld(std::span<const Vec3<T>> points, std::span<T> distances, std::span<Vec3<T>> gradients) const {
  if (faces_) {
    const auto toUnit = [origin = frame().toWorld({}), inverse = 1 / frame().scale()](const Vec3d& point) {
      return (point - origin) * inverse;
    };
    return fromFaces(*faces_, points, toUnit, frame().scale(), distances, gradients);
  }
  if (points.size() <= kPointsOnStack) {
    Vec3f inside[kPointsOnStack], slopes[kPointsOnStack];
    float values[kPointsOnStack];
    uint8_t moved[kPointsOnStack];
    return fromField(points, distances.data(), gradients.empty() ? nullptr : gradients.data(),
                     {inside, slopes, values, moved});
  }
  const size_t most = std::min(points.size(), kPointsPerThread * threadCount());
  std::vector<Vec3f> inside(most), slopes(gradients.empty() ? 0 : most);
  std::vector<float> values(most);
  std::vector<uint8_t> moved(most);
  for (size_t first = 0; first < points.size(); first += most)
    fromField(points.subspan(first, std::min(most, points.size() - first)), &distances[first],
              gradients.empty() ? nullptr : &gradients[first], {inside, slopes, values, moved});
}

void Sdf::worldDistances(std::span<const Vec3d> points, std::span<double> distances, std::span<Vec3d> gradients) const {
  fromWorld(points, distances, gradients);
}

void Sdf::worldDistances(std::span<const Vec3f> points, std::span<float> distances, std::span<Vec3f> gradients) const {
  fromWorld(points, distances, gradients);
}

}  // namespace skewfield
