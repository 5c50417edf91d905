#include "core/measure/value_sample.hpp"

#include "core/base/quantile.hpp"

#include <cmath>

namespace skewfield {
namespace {

/// A value that this share of the entries have is a plateau. The levels of an 8-bit photograph are each rarer.
constexpr double kPlateauShare = 0.05;
/// The median step over the interquartile range is 0.7 for white noise, and under 0.15 for busy photographs.
constexpr double kNoisySteps = 0.3;

using Entries = std::span<const ValueSample::Entry>;

/// Calls `use` with each run of equal values.
template <typename Use>
void forEqualRuns(Entries entries, Use use) {
  for (size_t first = 0, end = 0; first < entries.size(); first = end) {
    while (end < entries.size() && entries[end].value == entries[first].value) ++end;
    use(entries.subspan(first, end - first));
  }
}

}  // namespace

ValueSample::ValueSample(std::vector<Entry> entries) : entries_(std::move(entries)) {
  std::ranges::sort(entries_, {}, &Entry::value);
}

ValueSample ValueSample::within(const Range& range) const {
  ValueSample part;
  if (!range.empty())
    part.entries_.assign(std::ranges::lower_bound(entries_, range.low, {}, &Entry::value),
                         std::ranges::upper_bound(entries_, range.high, {}, &Entry::value));
  return part;
}

ValueSample ValueSample::withoutPlateaus() const {
  ValueSample rest;
  forEqualRuns(entries_, [&](Entries run) {
    if (static_cast<double>(run.size()) < kPlateauShare * static_cast<double>(size()))
      rest.entries_.insert(rest.entries_.end(), run.begin(), run.end());
  });
  return rest;
}

double ValueSample::quantile(double share) const {
  return entries_.empty() ? 0 : entries_[std::lround(share * static_cast<double>(size() - 1))].value;
}

Range ValueSample::densest(double share) const {
  auto count = static_cast<size_t>(share * static_cast<double>(size())) + 1;
  forEqualRuns(entries_, [&](Entries run) { count = std::max(count, run.size()); });
  Range best;
  for (size_t first = 0; first + count <= size(); ++first) {
    const Range window{entries_[first].value, entries_[first + count - 1].value};
    if (first == 0 || window.span() < best.span()) best = window;
  }
  return best;
}

bool ValueSample::isNoise() const {
  if (entries_.empty()) return false;
  std::vector<double> steps(size());
  std::ranges::transform(entries_, steps.begin(), &Entry::step);
  return median(std::move(steps)) > kNoisySteps * trimmed(0.25).span();
}

}  // namespace skewfield
