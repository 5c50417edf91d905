#pragma once

#include <algorithm>
#include <limits>

namespace skewfield {

/// Empty until it includes a number.
struct Range {
  double low = std::numeric_limits<double>::max(), high = std::numeric_limits<double>::lowest();

  void include(double number) { *this = {std::min(low, number), std::max(high, number)}; }
  void include(const Range& other) { *this = {std::min(low, other.low), std::max(high, other.high)}; }
  bool empty() const { return low > high; }
  bool holds(double number) const { return number >= low && number <= high; }
  double span() const { return std::max(high - low, 0.0); }
  /// Wider at each end by so many of its spans.
  Range widened(double spans) const { return {low - spans * span(), high + spans * span()}; }
};

}  // namespace skewfield
