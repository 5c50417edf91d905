#pragma once
// Each takes a copy to reorder, which must not be empty.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace skewfield {

/// The value that would be at `rank` if they were sorted.
template <typename T>
T valueAtRank(std::vector<T> values, size_t rank) {
  std::ranges::nth_element(values, values.begin() + static_cast<ptrdiff_t>(rank));
  return values[rank];
}

/// The nearest-rank quantile, for a share from 0 to 1.
template <typename T>
T quantile(std::vector<T> values, double share) {
  const auto rank = static_cast<size_t>(std::lround(share * static_cast<double>(values.size() - 1)));
  return valueAtRank(std::move(values), rank);
}

/// The same, but between two ranks it takes the lower.
template <typename T>
T lowerQuantile(std::vector<T> values, double share) {
  const auto rank = static_cast<size_t>(share * static_cast<double>(values.size() - 1));
  return valueAtRank(std::move(values), rank);
}

/// The higher of the middle two, for an even count.
template <typename T>
T median(std::vector<T> values) {
  return quantile(std::move(values), 0.5);
}

}  // namespace skewfield
