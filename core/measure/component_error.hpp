#pragma once
// The one measure of error, for grids and images. It adds up one component, a neighbourhood at a time.

#include "core/measure/survey.hpp"

namespace skewfield {

/// The local error that goes with a PSNR. At 40 dB it is 1: errors as large as the variation around them.
inline double localErrorAt(double decibels) { return std::pow(10, (40 - decibels) / 20); }

class ComponentError {
 public:
  /// Values under `floor` count as that in the local error, as the faintest do in fog. A neighbourhood's
  /// variation counts as at least `grain`.
  explicit ComponentError(const Survey& survey, double floor = -HUGE_VAL, double grain = 0);

  /// The values of one neighbourhood. A NaN or an infinity that has changed is an infinite error.
  void add(std::span<const double> source, std::span<const double> result);
  /// So many more values of a constant region, which has been added once.
  void addRepeats(double count) { count_ += count; }
  void merge(const ComponentError& other);

  /// Over the ordinary values. Those at rest count for no more than the others together, so that a vast constant part
  /// cannot excuse the rest.
  double rmse() const { return squares_ > 0 ? std::sqrt(squares_ / effectiveCount()) : 0; }
  /// Each neighbourhood's RMS error over the standard deviation of its values, in a mean of fourth powers, which a few
  /// bad ones dominate.
  double local() const { return fourths_ > 0 ? std::pow(fourths_ / effectiveCount(), 0.25) : 0; }
  double worst() const { return worst_; }

 private:
  double effectiveCount() const;

  Range ordinary_;
  double rest_, floor_, leastVariance_;
  double squares_ = 0, fourths_ = 0, worst_ = 0, count_ = 0, varied_ = 0;
};

/// How far apart two numbers are, where NaN equals NaN and is infinitely far from all else.
inline double missBetween(double source, double result) {
  const double miss = std::abs(source - result);
  return !std::isnan(miss) ? miss : source == result || (std::isnan(source) && std::isnan(result)) ? 0 : HUGE_VAL;
}

}  // namespace skewfield
