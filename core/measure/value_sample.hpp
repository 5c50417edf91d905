#pragma once

#include <span>
#include <vector>

#include "core/measure/range.hpp"

namespace skewfield {

/// A random sample of some values, each with how far it lies from a neighbour in space.
class ValueSample {
 public:
  struct Entry {
    double value = 0, step = 0;
  };

  ValueSample() = default;
  explicit ValueSample(std::vector<Entry> entries);

  size_t size() const { return entries_.size(); }
  /// By ascending value.
  std::span<const Entry> entries() const { return entries_; }
  ValueSample within(const Range& range) const;
  /// Without the values that many entries share, as empty space and clipped highlights do.
  ValueSample withoutPlateaus() const;

  /// Zero if it is empty.
  double quantile(double share) const;
  /// What is left when this share of the entries is trimmed from each end.
  Range trimmed(double share) const { return {quantile(share), quantile(1 - share)}; }
  /// The narrowest range that holds this share of the entries. Of several single values, it is the commonest.
  Range densest(double share) const;
  /// Whether neighbours differ about as much as any two entries do.
  bool isNoise() const;

 private:
  std::vector<Entry> entries_;
};

}  // namespace skewfield
