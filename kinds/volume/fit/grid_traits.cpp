#include "kinds/volume/fit/grid_traits.hpp"

#include "core/base/quantile.hpp"

namespace skewfield {
namespace {

/// Fog rests within this share of its range from the lowest value.
constexpr double kFootShare = 0.05;
/// Values under clear air are undershoot if their median depth is at most this share of the median height of the rest.
constexpr double kUndershootShare = 0.1;
/// An ambient value this far above the background, as a share of the range, would veil the fog in a picture.
constexpr double kLeastAmbient = 1e-3;
/// Values at an ambient level differ by at most this share of its distance from the background. Those just above a
/// threshold, at which a solver cut its fog off, differ by more.
constexpr double kAmbientSpread = 0.1;
/// Where a level set crosses zero between two voxels, this quantile of their difference is 0.95 of its slope.
constexpr double kSlopeQuantile = 0.9;
/// A slope within this factor of the voxel's side is that side, but for the error of a rough level set.
constexpr double kSlopeTolerance = 1.5;

/// Whether all that lies under `level` is shallow, and either faint or noise. A breeze beside a jet is neither.
bool restsOn(const SampledSurvey& survey, double level) {
  const Range& range = survey.ordinary;
  if (!(range.high > level && std::abs(level - range.low) <= kFootShare * range.span())) return false;
  const ValueSample under = survey.sample.within({range.low, std::nextafter(level, -HUGE_VAL)}),
                    over = survey.sample.within({std::nextafter(level, HUGE_VAL), range.high});
  return under.size() == 0 || under.isNoise() ||
         level - under.quantile(0.5) <= kUndershootShare * (over.quantile(0.5) - level) ||
         level - range.low <= kLeastAmbient * survey.peak;
}

/// Whether the values rest on a level of their own, as heat does on the air's temperature.
bool hasAmbient(const SampledSurvey& survey, double background, bool restsOnBackground) {
  const double offset = std::abs(survey.rest - background);
  return !survey.pile.empty() && survey.pile.span() <= kAmbientSpread * offset && restsOn(survey, survey.rest) &&
         (!restsOnBackground || offset > kLeastAmbient * survey.ordinary.span());
}

/// Some solvers keep distances in voxels, and others in the world's units.
double voxelLengthOf(const VoxelGrid& grid) {
  const ValueType type = grid.header.type;
  const size_t bytes = type.bytes();
  std::vector<double> crossings;
  for (size_t index = 0; index < grid.blocks.size(); index += grid.blocks.size() / kBlocksPerRun + 1) {
    const VoxelBlock& block = grid.blocks[index];
    forActiveVoxels(block, [&](size_t voxel) {
      for (const size_t stride : {1, kBlockSide, kBlockSide * kBlockSide}) {
        if (voxel / stride % kBlockSide == 0 || !block.active[voxel - stride]) continue;
        const double own = type.get(&block.values[voxel * bytes]),
                     before = type.get(&block.values[(voxel - stride) * bytes]);
        if ((own < 0) != (before < 0) && std::isfinite(own - before)) crossings.push_back(std::abs(own - before));
      }
    });
  }
  const double slope = crossings.empty() ? 0 : quantile(std::move(crossings), kSlopeQuantile),
               side = grid.header.placement.voxelSize();
  return slope > kSlopeTolerance * side || (slope > 0 && slope < side / kSlopeTolerance) ? slope : side;
}

/// Zero, unless the values keep well away from it, as in a steady wind.
double centreOf(const SampledSurvey& survey) {
  return survey.noisy || survey.sample.trimmed(0.25).widened(1).holds(0) ? 0 : survey.rest;
}

int significantBitsOf(const ValueType& type) { return type.half ? 11 : type.scalar == Scalar::Float ? 24 : 53; }

}  // namespace

GridTraits::GridTraits(const VoxelGrid& grid) {
  const GridHeader& header = grid.header;
  const std::vector<SampledSurvey> surveys = surveyGrid(grid);
  components.assign(surveys.begin(), surveys.end());
  const Range range = ordinary();
  if (!header.type.isReal() || range.empty()) return;
  whole = areWhole(components, significantBitsOf(header.type));
  const SampledSurvey& first = surveys[0];
  if (header.isLevelSet()) {
    voxelLength = voxelLengthOf(grid);
  } else if (header.type.components == 1) {
    const double background = header.type.get(header.background.data()),
                 sentinel = range.high + kSentinelSpans * (range.high - std::min(range.low, background));
    if (restsOn(first, background)) clearAir = background;
    if (clearAir || (range.low >= background && range.high > background)) {
      fogs.push_back({background, sentinel});
    } else if (range.low >= 0 && range.high > 0) {
      fogs.push_back({0, sentinel});
    }
    if (hasAmbient(first, background, clearAir.has_value())) fogs.push_back({*(clearAir = first.rest), sentinel});
    // Faint values make a long tail of all the rest, and the look holds them already.
    if (clearAir) components[0].peak = first.spread;
  }
  if (clearAir) return;
  centre.emplace();
  if (!voxelLength) std::ranges::transform(surveys, centre->begin(), centreOf);
}

double GridTraits::peak() const { return std::ranges::max(components, {}, &Survey::peak).peak; }

Range GridTraits::ordinary() const { return ordinaryOf(components); }

}  // namespace skewfield
