#include "kinds/volume/fit/fast_fit.hpp"

namespace skewfield {
namespace {

/// The load that ends a search.
constexpr double kThoroughLoad = 0.97;
/// The same in a hurry. Most frames then keep the levels of the one before, so that slow changes do not flicker.
constexpr double kHurriedLoad = 0.72;
/// A curve is chosen again once the peak has changed by this factor.
constexpr double kPeakThatCurveOutlasts = 4;
/// About what the standard quality takes.
constexpr double kFirstLadderLevels = 32;
/// Fog's steps on the ladder widen as a square, in quarters.
constexpr int kLadderPower = 8;

bool areAlike(const GridTraits& one, const GridTraits& other) {
  const double ratio = one.peak() / other.peak();
  return one.components.size() == other.components.size() && one.whole == other.whole &&
         one.labels() == other.labels() && one.clearAir.has_value() == other.clearAir.has_value() &&
         one.voxelLength.has_value() == other.voxelLength.has_value() &&
         one.ordinary().widened(1).holds(other.components[0].rest) && ratio < kPeakThatCurveOutlasts &&
         ratio > 1 / kPeakThatCurveOutlasts;
}

std::array<Range, 3> rangesOf(const FrameFit& frame) {
  std::array<Range, 3> ranges;
  std::ranges::copy(frame.head.grid.ranges, ranges.begin());
  return ranges;
}

std::string encodeFast(FrameFit& frame, bool withinLimits) {
  if (!withinLimits) frame.keepExactly();
  frame.rest();
  frame.fitLinearModels();
  return frame.encode();
}

double powerAbove(double number, double base) { return std::pow(base, std::ceil(std::log2(number) / std::log2(base))); }

}  // namespace

std::string fitFast(FrameFit& frame, std::optional<CurveChoice>& curve, const Coding& coding, const Monitor& monitor) {
  if (!curve || !areAlike(curve->traits.value(), frame.limits().traits)) {
    curve = chooseCurve(frame, rangesOf(frame), coding, monitor);
    curve->traits = frame.limits().traits;
  } else {
    curve->quantisation.anchors = anchorsOf(frame);
  }
  const bool found = frame.search(curve->quantisation, curve->levels, coding.hurried ? kHurriedLoad : kThoroughLoad);
  if (found) curve->levels = frame.levels();
  return encodeFast(frame, found);
}

std::string fitOnLadder(const VoxelGrid& grid, const GridLimits& limits) {
  FrameFit frame(grid, limits, {});
  if (frame.head.channels.empty()) return frame.encode();
  const double background = grid.header.type.get(grid.header.background.data());
  const bool fog = limits.traits.clearAir == background;
  Quantisation steps{.plain = true};
  for (size_t component = 0; component < frame.head.channels.size(); ++component) {
    const Range& range = frame.head.grid.ranges[component];
    // Doubling the levels, or the extent by its base, only halves or joins steps.
    const double reach = fog ? std::max(range.high - background, background - range.low) : range.span();
    const double extent = reach > 0 ? powerAbove(reach, fog ? 4 : 2) : 1;
    steps.shapes[component] = {.origin = fog ? background : extent * std::round(range.low / extent),
                               .extent = extent,
                               .power = fog ? kLadderPower : Curve::kLinear};
  }
  bool found = frame.search(steps, kFirstLadderLevels, kHurriedLoad);
  // More levels almost always pass, and failing that the ones that were found will do.
  if (const double levels = frame.levels(); found && frame.tryLevels(steps, powerAbove(std::max(1.0, levels), 2)) > 1)
    found = frame.tryLevels(steps, levels) <= 1;
  return encodeFast(frame, found);
}

}  // namespace skewfield
