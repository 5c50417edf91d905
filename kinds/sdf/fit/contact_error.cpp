#include "kinds/sdf/fit/contact_error.hpp"

#include <numbers>

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "kinds/sdf/fit/point_values.hpp"

namespace skewfield {
namespace {

constexpr float kNearestContact = 3e-3F;   ///< As a share of the diagonal; nearer, the zero set's own error decides.
constexpr float kFarthestContact = 3e-2F;  ///< Further out, a solver has no contact yet.
/// A point is nearest to its own face if its distance is within this share of its height.
constexpr float kOwnFaceWithin = 1e-4F;
constexpr double kContactQuantile = 0.95;
/// A side with fewer points than this, as inside a thin wall, has no percentile to speak of.
constexpr size_t kFewestContacts = 100;
constexpr size_t kContactsPerTask = 1024;

}  // namespace

ContactErrorMeter::ContactErrorMeter(const Shape& shape, size_t points, uint64_t seed) : probes_(points) {
  parallelRuns(points, kContactsPerTask, [&](size_t begin, size_t end) {
    Random random(seed, begin);
    for (size_t at = begin; at < end; ++at) {
      const SurfacePoint from = shape.spreadPoint(at, points, random);
      const float height = (at % 2 == 0 ? 1.0F : -1.0F) * shape.frame().diagonal() * kNearestContact *
                           std::pow(kFarthestContact / kNearestContact, random.uniform());
      const Vec3f position = from.position + from.normal * height;
      if (from.fromSource && !from.buried &&
          std::abs(shape.signedDistance(position, std::abs(height)) / height - 1) < kOwnFaceWithin)
        probes_[at] = {position, from.normal, height};
    }
  });
  std::erase_if(probes_, [](const Probe& probe) { return probe.distance == 0; });
}

ContactError ContactErrorMeter::measure(const Evaluator& field) const {
  const PointValues found(field, positionsOf(probes_), true);
  ContactError error;
  for (const bool inside : {false, true}) {
    std::vector<float> shares, cosines;
    for (size_t at = 0; at < probes_.size(); ++at) {
      if ((probes_[at].distance < 0) != inside) continue;
      shares.push_back(std::abs(found.values[at] / probes_[at].distance - 1));
      cosines.push_back(std::clamp(dot(normalised(found.gradients[at]), probes_[at].normal), -1.0F, 1.0F));
    }
    if (shares.size() < kFewestContacts) continue;
    error.distance = std::max<double>(error.distance, quantile(shares, kContactQuantile));
    error.degrees =
        std::max(error.degrees, std::acos(quantile(cosines, 1 - kContactQuantile)) * 180 / std::numbers::pi);
  }
  return error;
}

}  // namespace skewfield
