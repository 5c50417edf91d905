#include "kinds/sdf/fit/surface_samples.hpp"

#include <utility>

#include "core/base/parallel_sort.hpp"
#include "kinds/sdf/fit/point_values.hpp"

namespace skewfield {
namespace {

constexpr size_t kFirstStrata = 2048;     ///< Enough for the first, coarse stage.
constexpr size_t kMaxStrata = 6'000'000;  ///< Bounds the memory of a fit.
constexpr size_t kStrataPerTask = 1024;
/// A stratum with more loss than this could buy a term alone, which would fit the sample and not the surface.
constexpr double kMostBitsPerStratum = 5;
constexpr double kMostPieces = 6;
constexpr int kSplitRounds = 2;
/// The loss is averaged over this many strata each way, since a sample may happen to lie where the error is zero.
constexpr size_t kLossNeighbours = 2;
/// A patch over a hole is nobody's ground truth, and is rough.
constexpr float kCapWeight = 1.0F / 16;
/// The error is the value over the slope. This bounds the weight where the field is flat.
constexpr float kLeastSlope = 0.12F;
/// A field that climbs along the normal at less than this may be losing a wall or a gap, if one is within reach.
constexpr float kDoubtfulSlope = 0.7F;
constexpr float kThinReach = 0.012F;
/// Under this slope the field has gone flat, in a crevice or a fin whose sides are not parallel.
constexpr float kCollapsedSlope = 0.25F;
/// A point up to this many errors off the surface then serves as the core.
constexpr float kWedgeDepth = 30;
/// But only if the other side is no nearer than this share of that.
constexpr float kWedgeRoom = 0.5F;
/// If the field also misses the solid there, it is most likely the rim of a thin wall, which draws back very readily.
constexpr float kRimWeight = 6;
/// The least depth of the field in the middle of a wall, in thicknesses. A true distance has 0.5.
constexpr float kCoreDepth = 0.08F;
/// A core's weight, as a share of that of its surface sample.
constexpr float kCoreWeight = 0.3F;
/// The error on a wall should be under this share of its thickness.
constexpr float kErrorPerThickness = 0.12F;
/// But no sample's weight is raised for that by more than this factor.
constexpr float kMostThinWeight = 9;
/// A rod has too little area to earn its terms, so an error of one thickness over a square of that side costs this many
/// bits, whatever the rest is worth.
constexpr double kRodBits = 700;
/// A thinner rod, in unit lengths, counts as this thick.
constexpr double kThinnestRod = 0.0015;
/// In thicknesses: how far outside a rod both ends of a line across it must lie.
constexpr float kBesideRod = 0.15F;
/// In errors: how far a sample may move towards the zero set.
constexpr float kLongestShift = 15;

}  // namespace

SurfaceSamples::SurfaceSamples(const Shape& shape, float error, uint64_t seed)
    : shape_(shape), error_(error), seed_(seed), strata_(kFirstStrata) {
  for (size_t at = 0; at < kFirstStrata; ++at)
    strata_[at] = {static_cast<double>(at) / kFirstStrata, 1.0 / kFirstStrata};
}

float SurfaceSamples::rodWeight(const Vec3f& middle, const Vec3f& normal, float thickness, Random& random) const {
  const double earliness = std::pow(error_ / stage_, 3);
  const double weight =
      2 * kRodBits * earliness * shape_.area() / (stiffness_ * std::pow(std::max<double>(thickness, kThinnestRod), 4));
  if (weight <= 1) return 1;
  const Vec3f aside = normalised(cross(normal, random.direction())) * thickness;
  const auto isClear = [&](const Vec3f& end) { return shape_.signedDistance(end, thickness) > kBesideRod * thickness; };
  return isClear(middle + aside) && isClear(middle - aside) ? static_cast<float>(weight) : 1;
}

float SurfaceSamples::wedgeAt(const SurfacePoint& point, Random& random) const {
  const float height = kWedgeDepth * error_ * random.uniform(-1, 1);
  const float distance = shape_.signedDistance(point.position + point.normal * height, std::abs(height));
  return distance / height > kWedgeRoom ? 2 * height : 0;
}

void SurfaceSamples::drawRun(const Evaluator& field, std::span<Stratum> strata, Random random) const {
  std::vector<Stratum*> missing, thin;
  std::vector<SurfacePoint> points;
  for (Stratum& stratum : strata) {
    if (std::exchange(stratum.drawn, true)) continue;
    missing.push_back(&stratum);
    points.push_back(shape_.surfacePoint(stratum.start, stratum.width, random));
  }
  const PointValues found(field, positionsOf(points), true);
  std::vector<Vec3f> cores;
  for (size_t at = 0; at < points.size(); ++at) {
    const SurfacePoint& point = points[at];
    Stratum& stratum = *missing[at];
    const float value = found.values[at], climb = dot(found.gradients[at], point.normal);
    const float slope = std::clamp(length(found.gradients[at]), kLeastSlope, 1.0F);
    stratum.core = {};
    stratum.surface = {
        point.position, -value,
        point.buried ? 0 : (point.fromSource ? 1 : kCapWeight) / (slope * slope * point.slack * point.slack)};
    // A sample on the surface rewards a field for going flat. One on the zero set is the Gauss-Newton step for the
    // value over the slope, and does not.
    if (climb > kLeastSlope && std::abs(value) < kLongestShift * stage_ * climb)
      stratum.surface.point += point.normal * (-value / climb);
    if (climb > kDoubtfulSlope || point.buried || !point.fromSource) continue;

    const std::optional<Crossing> wall = shape_.crossing(point, -1, kThinReach),
                                  gap = shape_.crossing(point, 1, wall ? wall->length : kThinReach);
    if (!wall && !gap && climb > kCollapsedSlope) continue;
    if (!wall && !gap && value > 0) stratum.surface.weight *= kRimWeight;
    const float across = gap    ? gap->length
                         : wall ? -wall->length
                                : wedgeAt(point, random),
                excess = point.slack * error_ / (kErrorPerThickness * across);
    if (across == 0) continue;
    const Vec3f middle = point.position + point.normal * (across / 2);
    stratum.surface.weight *= std::max(std::clamp(excess * excess, 1.0F, kMostThinWeight),
                                       across < 0 ? rodWeight(middle, point.normal, -across, random) : 1);
    stratum.core = {middle, kCoreDepth * across, kCoreWeight * point.slack * point.slack * stratum.surface.weight};
    thin.push_back(&stratum);
    cores.push_back(stratum.core.point);
  }
  const std::vector<float> depths = PointValues(field, cores, false).values;
  for (size_t at = 0; at < thin.size(); ++at) {
    WeightedResidual& core = thin[at]->core;
    const float wanted = core.residual;
    core.residual = wanted - depths[at];
    // A core that is deep enough is only kept from rising, and one with depth to spare is left free.
    if (core.residual * wanted < 0) core.residual = 0;
    if (depths[at] / wanted > 2) core.weight = 0;
  }
}

void SurfaceSamples::drawMissing(const Evaluator& field) {
  ++draws_;
  parallelRuns(strata_.size(), kStrataPerTask, [&](size_t begin, size_t end) {
    drawRun(field, std::span(strata_).subspan(begin, end - begin), Random(seed_, draws_ << 32 | begin));
  });
}

void SurfaceSamples::split(double stiffness, size_t least) {
  const size_t count = strata_.size();
  const std::vector<float> losses = parallelMap(count, [&](size_t at) {
    float loss = 0;
    for (const WeightedResidual& sample : {strata_[at].surface, strata_[at].core})
      loss += sample.weight * sample.residual * sample.residual / 2;
    return loss;
  });
  const std::vector<float> wanted = parallelMap(count, [&](size_t at) {
    const size_t first = at - std::min(at, kLossNeighbours), end = std::min(count, at + kLossNeighbours + 1);
    const double loss = std::accumulate(losses.begin() + static_cast<ptrdiff_t>(first),
                                        losses.begin() + static_cast<ptrdiff_t>(end), 0.0) /
                        static_cast<double>(end - first);
    const double density = std::max(stiffness * loss / kMostBitsPerStratum, static_cast<double>(least));
    return static_cast<float>(std::clamp(density * strata_[at].width, 1.0, kMostPieces) - 1);
  });
  const double extra = std::accumulate(wanted.begin(), wanted.end(), 0.0);
  const double room = static_cast<double>(kMaxStrata - std::min(count, kMaxStrata)),
               share = std::min(1.0, room / (extra + 1));
  std::vector<uint32_t> firstPieces(count + 1);
  double owed = 0;
  for (size_t at = 0; at < count; ++at) {
    // What one stratum cannot use passes to the next, its neighbour.
    owed += wanted[at] * share;
    firstPieces[at + 1] = static_cast<uint32_t>(at + 1) + static_cast<uint32_t>(owed);
  }
  std::vector<Stratum> pieces;
  parallelResize(pieces, firstPieces.back());
  parallelRuns(count, kStrataPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const uint32_t parts = firstPieces[at + 1] - firstPieces[at];
      const double width = strata_[at].width / parts;
      for (uint32_t part = 0; part < parts; ++part)
        pieces[firstPieces[at] + part] = parts == 1 ? strata_[at] : Stratum{strata_[at].start + part * width, width};
    }
  });
  strata_ = std::move(pieces);
}

std::vector<WeightedResidual> SurfaceSamples::draw(const Evaluator& field, float stage, double stiffness,
                                                   size_t least) {
  stage_ = stage;
  stiffness_ = stiffness;
  for (Stratum& stratum : strata_) stratum.drawn = false;
  drawMissing(field);
  for (int round = 0; round < kSplitRounds; ++round) {
    split(stiffness, least);
    drawMissing(field);
  }
  std::vector<std::vector<WeightedResidual>> samples(strata_.size() / kStrataPerTask + 1);
  parallelRuns(strata_.size(), kStrataPerTask, [&](size_t begin, size_t end) {
    for (const Stratum& stratum : std::span(strata_).subspan(begin, end - begin)) {
      for (const auto& [point, residual, weight] : {stratum.surface, stratum.core}) {
        if (weight > 0)
          samples[begin / kStrataPerTask].push_back(
              {point, residual, static_cast<float>(weight * stratum.width * stiffness)});
      }
    }
  });
  return joined(samples);
}

}  // namespace skewfield
