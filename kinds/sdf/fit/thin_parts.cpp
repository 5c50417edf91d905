#include "kinds/sdf/fit/thin_parts.hpp"

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "kinds/sdf/fit/point_values.hpp"

namespace skewfield {
namespace {

constexpr size_t kCrossingsPerTask = 2048;
/// Nothing thicker is lost without a mean error that says so.
constexpr float kThickestThinPart = 0.03F;
/// Under this share of the surface, thin places are the tips and flakes that every scan has.
constexpr double kSpeckShare = 2e-4;
/// One line in a thousand may leak.
constexpr double kExcusedShare = 1e-3;
/// In mean errors: the thickest that may be lost at all, as the edge of a wedge is.
constexpr float kThickestExcused = 30;
/// A line whose middle is shallower than this many thicknesses runs along an edge, which any fit rounds off.
constexpr float kGrazingDepth = 0.25F;
/// The sign is tried at this many points across.
constexpr size_t kTriesAcross = 5;

float thicknessOf(const ThinParts::Core& core) { return std::abs(core.across); }

}  // namespace

ThinParts::ThinParts(const Shape& shape, size_t points, uint64_t seed) : shape_(shape), points_(points) {
  std::vector<std::vector<Core>> runs(points / kCrossingsPerTask + 1);
  parallelRuns(points, kCrossingsPerTask, [&](size_t begin, size_t end) {
    Random random(seed, begin);
    for (size_t at = begin; at < end; ++at) {
      const SurfacePoint from = shape.spreadPoint(at, points, random);
      if (from.buried || !from.fromSource) continue;
      for (const float side : {-1.0F, 1.0F}) {
        const std::optional<Crossing> crossing = shape.crossing(from, side, kThickestThinPart);
        if (!crossing) continue;
        const float across = side * crossing->length;
        runs[begin / kCrossingsPerTask].push_back(
            {from.position + from.normal * (across / 2), from.normal, across, crossing->toOtherPart, from.slack});
      }
    }
  });
  for (const std::vector<Core>& run : runs) cores_.insert(cores_.end(), run.begin(), run.end());
}

float ThinParts::thinnestWall() const {
  std::vector<float> walls;
  for (const Core& core : cores_) {
    if (core.across < 0) walls.push_back(-core.across);
  }
  const auto specks = static_cast<ptrdiff_t>(kSpeckShare * static_cast<double>(points_));
  if (std::ssize(walls) <= specks) return 0;
  return valueAtRank(std::move(walls), specks);
}

double ThinParts::shareOfWallsUnder(float thickness) const {
  const auto isThin = [&](const Core& core) { return core.across < 0 && -core.across < thickness; };
  return static_cast<double>(std::ranges::count_if(cores_, isThin)) / static_cast<double>(points_);
}

std::vector<ThinParts::Core> ThinParts::lostBy(const Evaluator& field) const {
  std::vector<Vec3f> tries;
  for (const Core& core : cores_) {
    for (size_t step = 0; step < kTriesAcross; ++step)
      tries.push_back(core.position +
                      core.normal * (core.across * (static_cast<float>(step) / (kTriesAcross - 1) - 0.5F)));
  }
  const std::vector<float> values = PointValues(field, tries, false).values;
  std::vector<Core> lost;
  for (size_t at = 0; at < cores_.size(); ++at) {
    const auto isRight = [&](float value) { return value * cores_[at].across > 0; };
    if (std::ranges::any_of(std::span(values).subspan(at * kTriesAcross, kTriesAcross), isRight)) continue;
    const float thickness = thicknessOf(cores_[at]);
    if (shape_.signedDistance(cores_[at].position, thickness) / cores_[at].across > kGrazingDepth)
      lost.push_back(cores_[at]);
  }
  return lost;
}

std::optional<ThinParts::Loss> ThinParts::seriousLoss(std::vector<Core> lost, float side, float error) const {
  std::erase_if(lost, [&](const Core& core) { return core.across * side < 0; });
  const double share = static_cast<double>(lost.size()) / static_cast<double>(points_);
  if (share <= kExcusedShare) {
    std::erase_if(lost, [&](const Core& core) {
      return !(side > 0 && core.betweenParts) && thicknessOf(core) < kThickestExcused * core.slack * error;
    });
  }
  if (lost.empty()) return std::nullopt;
  const auto middle = lost.begin() + std::ssize(lost) / 2;
  std::ranges::nth_element(lost, middle, {}, thicknessOf);
  return Loss{*middle, share};
}

}  // namespace skewfield
