#include "kinds/sdf/fit/contact_samples.hpp"

#include "core/base/parallel.hpp"
#include "kinds/sdf/fit/point_values.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {
namespace {

constexpr size_t kContactSteeringPoints = 20000;
constexpr size_t kContactsPerRun = 512;
/// At a strength of 1, for the standard error. With fewer, terms are spent on the samples and not on the field.
constexpr double kMostContacts = 250000;
/// Where a stage's mean error is larger, it hides what these samples would mend.
constexpr float kRoughestWithContacts = 2.1e-4F;
/// The first draws are made before there is a field that is worth measuring.
constexpr double kFirstStrength = 0.05;
/// Weaker samples change nothing, and stronger ones add over a quarter to a scan's file.
constexpr double kLeastStrength = 0.01;
constexpr double kMostStrength = 1.4;
/// The error falls as about the strength to minus one over this power.
constexpr double kStrengthPower = 6;
/// A sample should be right to this share of its height.
constexpr float kHeightShare = 0.1F;
/// The surface's own error, in mean errors, which no sample should fight.
constexpr float kContactPlay = 3;
/// Twice the bits that an error of one tolerance costs, over all the samples of a unit of area.
constexpr double kContactPrice = 1.15e6;
/// Inside, the ridges of limbs and bumps lie closer to the surface, so samples weigh this much more.
constexpr float kInsideWeight = 1.8F;
/// One that has passed a ridge weighs this much.
constexpr float kPastRidgeWeight = 0.6F;

}  // namespace

ContactSamples::ContactSamples(const Shape& shape, uint64_t seed)
    : shape_(shape), meter_(shape, kContactSteeringPoints, seed + 2), seed_(seed), strength_(kFirstStrength) {}

void ContactSamples::appendTo(std::vector<WeightedResidual>& samples, const Evaluator& field, float goal, float stage) {
  const float mean = goal / shape_.frame().diagonal(),
              slack = std::max(1.0F, mean / static_cast<float>(kStandardError));
  if (stage > kRoughestWithContacts * shape_.frame().diagonal()) return;
  if (draws_++ > 0)
    strength_ = std::clamp(strength_ * std::pow(contactLoad(meter_.measure(field), mean), kStrengthPower),
                           kLeastStrength, kMostStrength);
  const auto count = static_cast<size_t>(kMostContacts * std::sqrt(strength_) / slack);
  const auto price = static_cast<float>(kContactPrice * strength_ * shape_.area() / static_cast<double>(count));
  const size_t first = samples.size();
  parallelResize(samples, first + count);
  parallelRuns(count, kContactsPerRun, [&](size_t begin, size_t end) {
    Random random(seed_, draws_ << 32 | begin);
    std::vector<ContactProbe> probes;
    for (size_t at = begin; at < end; ++at) probes.emplace_back(shape_, at, count, random);
    const std::vector<float> values = PointValues(field, positionsOf(probes), false).values;
    for (size_t at = 0; at < probes.size(); ++at) {
      const ContactProbe& probe = probes[at];
      const float tolerance = std::hypot(kHeightShare * slack * probe.height, kContactPlay * stage);
      const float weight = (probe.distance < 0 ? kInsideWeight : 1) * (probe.ownsIt ? 1 : kPastRidgeWeight);
      samples[first + begin + at] = {probe.position, probe.distance - values[at],
                                     weight * price / (tolerance * tolerance)};
    }
  });
}

}  // namespace skewfield
