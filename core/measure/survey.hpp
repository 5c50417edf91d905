#pragma once
// The one survey of values, for grids, images and tables. It finds what errors are measured against, in a way that an
// offset, a scale or an outlier does not change. docs/reference/errors.md gives the rules in words.

#include <functional>

#include "core/measure/tally.hpp"

namespace skewfield {

/// An outlier this many spans from the ordinary values is a sentinel: it stands for something, and is no measurement.
constexpr double kSentinelSpans = 8;

/// Of one component.
struct Survey {
  /// Without what is not finite, and without outliers: the few values that a gap wider than this range sets apart.
  Range ordinary;
  /// The span of that, or of its narrowest cluster if such gaps part it into several.
  double spread = 0;
  /// The same, but less where a long tail would hide the bulk of the values. A PSNR is against this.
  double peak = 0;
  /// Where the values pile up, as in empty space. Empty if they do not.
  Range pile;
  /// The median of that, or else of all.
  double rest = 0;
  /// The middle half of the values is noise.
  bool noisy = false;
  /// All the ordinary values are whole numbers.
  bool whole = false;
  /// Nearly every value equals its neighbour, as in a map of labels.
  bool labels = false;
};

/// Of all the components together.
Range ordinaryOf(std::span<const Survey> components);
/// Whether all are whole numbers by choice: past 2 to the power of a type's significant bits, it has no others.
bool areWhole(std::span<const Survey> components, int significantBits);

/// A survey, with the sample of ordinary values that it was made from.
struct SampledSurvey : Survey {
  ValueSample sample;
};

/// Adds all the values to one tally for each component.
using ValueWalk = std::function<void(std::span<Tally> tallies)>;

/// `count` is about how many values each component has. It walks them once, or twice if there are outliers.
std::vector<SampledSurvey> surveyValues(size_t components, double count, const ValueWalk& walk);

}  // namespace skewfield
