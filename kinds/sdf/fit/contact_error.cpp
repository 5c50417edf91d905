#include "kinds/sdf/fit/contact_error.hpp"

#include <numbers>

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "kinds/sdf/fit/point_values.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {
namespace {

constexpr ContactError kContactAim{0.105, 16.5};
constexpr ContactError kContactLimit{0.25, 35};
/// A point is nearest to its own face if its distance is within this share of its height.
constexpr float kOwnFaceWithin = 1e-4F;
constexpr double kContactQuantile = 0.95;
/// A side with fewer points than this, as inside a thin wall, has no percentile to speak of.
constexpr size_t kFewestContacts = 100;
constexpr size_t kContactsPerTask = 1024;

/// The surface's own error moves the distance in proportion, and turns the gradient as its root.
/// The aims and the limits hold for the standard error, and for any smaller.
ContactError loosened(const ContactError& error, double mean) {
  const double ratio = std::max(1.0, mean / kStandardError);
  return {error.distance * ratio, error.degrees * std::sqrt(ratio)};
}

}  // namespace

double contactLoad(const ContactError& error, double mean) {
  const ContactError aim = loosened(kContactAim, mean);
  return std::max(error.distance / aim.distance, error.degrees / aim.degrees);
}

ContactError contactLimits(double mean) { return loosened(kContactLimit, mean); }

ContactProbe::ContactProbe(const Shape& shape, size_t index, size_t count, Random& random) {
  const SurfacePoint from = shape.spreadPoint(index, count, random);
  height = (index % 2 == 0 ? 1.0F : -1.0F) * shape.frame().diagonal() * kNearestContact *
           std::pow(kFarthestContact / kNearestContact, random.uniform());
  normal = from.normal;
  position = from.position + normal * height;
  distance = shape.signedDistance(position, std::abs(height));
  ownsIt = from.fromSource && !from.buried && std::abs(distance / height - 1) < kOwnFaceWithin;
}

ContactErrorMeter::ContactErrorMeter(const Shape& shape, size_t points, uint64_t seed) : probes_(points) {
  parallelRuns(points, kContactsPerTask, [&](size_t begin, size_t end) {
    Random random(seed, begin);
    for (size_t at = begin; at < end; ++at) probes_[at] = {shape, at, points, random};
  });
  std::erase_if(probes_, [](const ContactProbe& probe) { return !probe.ownsIt; });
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
