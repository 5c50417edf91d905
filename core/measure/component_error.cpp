#include "core/measure/component_error.hpp"

namespace skewfield {
namespace {

/// Variation under this share of the peak counts as that much. It bounds what a flat neighbourhood can cost.
constexpr double kLeastVariation = 5e-4;
/// Fewer values than this, as at the fringe of a sparse grid, say little of the variation around them.
constexpr double kFewestNeighbours = 16;
/// Each value at rest counts for this much at least, so that a part with nothing else still has a finite error.
constexpr double kWeightAtRest = 1.0 / 256;

}  // namespace

ComponentError::ComponentError(const Survey& survey, double floor, double grain)
    : ordinary_(survey.ordinary),
      rest_(survey.rest),
      floor_(floor),
      leastVariance_(std::pow(std::max(kLeastVariation * survey.peak, grain), 2)) {}

void ComponentError::add(std::span<const double> source, std::span<const double> result) {
  double count = 0, varied = 0, sum = 0, sumOfSquares = 0, squares = 0, shownSquares = 0, worst = 0;
  for (size_t at = 0; at < source.size(); ++at) {
    const double value = source[at], miss = missBetween(value, result[at]);
    squares += miss * miss;
    worst = std::max(worst, miss);
    if (!ordinary_.holds(value)) continue;
    // About the value at rest, so that a large offset does not cancel the variance away.
    const double shown = std::max(value, floor_), offset = shown - rest_,
                 shownMiss = std::max(result[at], floor_) - shown;
    count += 1;
    varied += value != rest_ ? 1 : 0;
    sum += offset;
    sumOfSquares += offset * offset;
    shownSquares += shownMiss * shownMiss;
  }
  squares_ += squares;
  worst_ = std::max(worst_, worst);
  count_ += count;
  varied_ += varied;
  if (count < kFewestNeighbours || !(shownSquares > 0)) return;
  const double variance = std::max(0.0, sumOfSquares - sum * sum / count) / count;
  fourths_ += count * std::pow(shownSquares / count / (variance + leastVariance_), 2);
}

void ComponentError::merge(const ComponentError& other) {
  squares_ += other.squares_;
  fourths_ += other.fourths_;
  worst_ = std::max(worst_, other.worst_);
  count_ += other.count_;
  varied_ += other.varied_;
}

double ComponentError::effectiveCount() const {
  return std::max(1.0, std::min(count_, 2 * varied_ + kWeightAtRest * count_));
}

}  // namespace skewfield
