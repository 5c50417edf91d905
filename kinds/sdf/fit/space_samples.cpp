#include "kinds/sdf/fit/space_samples.hpp"

#include <utility>

#include "core/base/parallel.hpp"
#include "kinds/sdf/fit/point_values.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {
namespace {

constexpr size_t kProbesPerRun = 512;
constexpr double kProbesPerArea = 5e4;   ///< A larger surface has a larger medial axis.
constexpr double kFewestProbes = 1.3e5;  ///< Even a small shape has all of space around it.
constexpr double kMostProbes = 2.2e5;    ///< More would slow every sweep.
/// All of the probes are in use once a stage's error is down to this many tolerances of the nearest ones.
constexpr float kErrorForAllProbes = 0.7F;
/// At least this share of them always is.
constexpr float kFewestShare = 0.06F;
/// Most probes lie at a log-uniform distance from the surface, from this.
constexpr float kNearestProbe = 0.004F;
/// And up to this.
constexpr float kFarthestProbe = 0.8F;
/// This share of them fill the domain, or the bounds, instead.
constexpr float kFillingShare = 0.12F;
/// Those reach this far past its walls.
constexpr float kPastWalls = 0.05F;
/// The distance should be right to this share of the diagonal.
constexpr float kDiagonalShare = 0.0012F;
/// Or to this share of itself, if that is more.
constexpr float kDistanceShare = 0.016F;
/// But never only to more than this share of itself, which would put the sign in doubt.
constexpr float kSignShare = 0.35F;
/// Inside, little but the way out matters, so it is this many times looser.
constexpr float kInsideSlack = 3;
/// But no looser than this share of the diagonal.
constexpr float kLoosestInside = 0.004F;
/// Past this share of the diagonal nothing collides, and the share of the distance grows with it.
constexpr float kFarBand = 0.22F;
/// It grows no further than this, since every query from beyond the domain builds on the values at its walls.
constexpr float kMostFarSlack = 2;
/// A shape with less area than this is spindly, and most of the space around it is near a ridge.
constexpr float kSpindlyArea = 0.9F;
/// One with more gets as good gradients from a share of the distance that is up to this many times larger.
constexpr float kMostBulk = 1.5F;
/// A better surface takes many times the bytes anyway, so the rest tightens too, but only so far.
constexpr float kLeastSlack = 0.6F;
/// Twice the bits that an error of one tolerance costs, over all the probes of a unit of area.
constexpr float kPricePerArea = 2.7e5F;
/// The surface's own error, in mean errors, which no probe should fight.
constexpr float kSurfacePlay = 3;
/// A probe is on a ridge, the medial axis between two surfaces, if it is out by this share of its tolerance.
constexpr float kRidgeMiss = 0.22F;
/// The slope there must also be under this.
constexpr float kRidgeSlope = 0.92F;
/// It gets a neighbour within this share of its distance, since only more probes can make the ridge sharp.
constexpr float kNeighbourReach = 0.5F;
/// Every limb has a ridge. Only those this deep, in diagonals, are worth their bytes.
constexpr float kDeepInside = 0.11F;
/// The same for the ridge in a crevice.
constexpr float kClearOutside = 0.03F;
constexpr float kBoostStep = 2.5F;  ///< A probe that is still wrong weighs this much more each time.
constexpr float kMostBoost = 100;   ///< Heavier probes would bend the surface.

}  // namespace

size_t SpaceSamples::fullCount() const {
  return static_cast<size_t>(std::clamp(kProbesPerArea * shape_.area(), kFewestProbes, kMostProbes));
}

void SpaceSamples::growTo(size_t count) {
  if (count <= spread_) return;
  const size_t first = probes_.size(), more = count - std::exchange(spread_, count);
  parallelResize(probes_, first + more);
  const Box3f domain = shape_.frame().domain().padded(kSplinePadding);
  const Box3f bounds = shape_.frame().domain();
  parallelRuns(more, kProbesPerRun, [&](size_t begin, size_t end) {
    Random random(~seed_, first + begin);
    for (size_t at = begin; at < end; ++at) {
      // Walking the surface in order keeps the search trees in cache.
      const SurfacePoint from = shape_.spreadPoint(at, more, random);
      const Vec3f way = normalised(random.direction() + from.normal * 0.4F);
      const float reach = kNearestProbe * std::pow(kFarthestProbe / kNearestProbe, random.uniform());
      // Some land on the domain's walls, whose values every query from beyond builds on.
      const Vec3f position = domain.clamp(
          random.uniform() < kFillingShare ? random.inside(random.uniform() < 0.5F ? bounds : domain.padded(kPastWalls))
                                           : from.position + way * reach);
      probes_[first + at] = {position, shape_.signedDistance(position, length(position - from.position))};
    }
  });
}

void SpaceSamples::addNeighbours(std::span<const size_t> parents) {
  const size_t first = probes_.size();
  const Box3f domain = shape_.frame().domain().padded(kSplinePadding);
  parallelResize(probes_, first + parents.size());
  parallelRuns(parents.size(), kProbesPerRun, [&](size_t begin, size_t end) {
    Random random(~seed_, first + begin);
    for (size_t at = begin; at < end; ++at) {
      const Probe& parent = probes_[parents[at]];
      const float reach = kNeighbourReach * std::abs(parent.distance) * random.uniform();
      const Vec3f position = domain.clamp(parent.position + random.direction() * reach);
      probes_[first + at] = {position, shape_.signedDistance(position, std::abs(parent.distance) + reach)};
    }
  });
}

void SpaceSamples::appendTo(std::vector<WeightedResidual>& samples, const Evaluator& field, float goal, float stage) {
  const float diagonal = shape_.frame().diagonal();
  const float slack = std::max(kLeastSlack, std::sqrt(goal / (static_cast<float>(kStandardError) * diagonal)));
  const float nearTolerance = kDiagonalShare * diagonal * slack, play = kSurfacePlay * stage;
  const float bulk = std::clamp(static_cast<float>(shape_.area()) / kSpindlyArea, 1.0F, kMostBulk);
  const auto wantedAt = [&](const Probe& probe) {
    const float distance = std::abs(probe.distance),
                share = kDistanceShare * slack * std::clamp(distance / (kFarBand * diagonal), bulk, kMostFarSlack);
    const float outside = std::max(nearTolerance, share * distance);
    return probe.distance > 0 ? outside
                              : std::max(nearTolerance, std::min(kInsideSlack * outside, kLoosestInside * diagonal));
  };
  const auto toleranceAt = [&](const Probe& probe) {
    return std::hypot(std::min(wantedAt(probe), kSignShare * std::abs(probe.distance)), play);
  };

  const auto isWorthARidge = [&](const Probe& probe) {
    return probe.distance > kClearOutside * diagonal || -probe.distance > kDeepInside * diagonal;
  };
  auto [values, gradients] = PointValues(field, positionsOf(probes_), true);
  std::vector<size_t> onRidges;
  for (size_t at = 0; at < probes_.size(); ++at) {
    Probe& probe = probes_[at];
    const float miss = std::abs(probe.distance - values[at]) / toleranceAt(probe);
    if (play >= wantedAt(probe)) continue;
    if (miss > 1) probe.boost = std::min(kMostBoost, probe.boost * kBoostStep);
    if (miss > kRidgeMiss && length(gradients[at]) < kRidgeSlope && isWorthARidge(probe) &&
        probes_.size() + onRidges.size() < 2 * spread_)
      onRidges.push_back(at);
  }
  addNeighbours(onRidges);
  const auto full = static_cast<float>(fullCount());
  // A rough fit has wide cells, which fewer probes fill.
  const float share = std::min(kErrorForAllProbes * nearTolerance / stage, 1.0F) / std::max(1.0F, slack);
  growTo(static_cast<size_t>(full * std::max(share, kFewestShare)));
  const std::vector<float> more =
      PointValues(field, positionsOf(std::span(probes_).subspan(values.size())), false).values;
  values.insert(values.end(), more.begin(), more.end());

  const float price = kPricePerArea * full / static_cast<float>(kProbesPerArea) / static_cast<float>(spread_);
  const size_t first = samples.size();
  parallelResize(samples, first + probes_.size());
  const std::span<const float> found = values;
  parallelRuns(probes_.size(), 8 * kProbesPerRun, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const Probe& probe = probes_[at];
      samples[first + at] = {probe.position, probe.distance - found[at],
                             probe.boost * price / std::pow(toleranceAt(probe), 2.0F)};
    }
  });
}

}  // namespace skewfield
