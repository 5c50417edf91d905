#include "core/measure/survey.hpp"

namespace skewfield {
namespace {

/// Enough to place the first percentile to about a tenth of its rank.
constexpr double kSampleSize = 16384;
/// Up to this many different values, a tally knows them all.
constexpr size_t kFewValues = 2 * Tally::kExtremes;
/// Clusters are grown from runs of this share of the different values, so a smaller one is not found.
constexpr double kSeedShare = 0.05;
/// Past this share of the different values, those beyond a gap are a cluster of their own and not outliers.
constexpr double kMostOutliers = 0.05;
/// A cluster's middle half covers at least this share of its span. Otherwise it is a sparse tail, with gaps by chance.
constexpr double kCompactShare = 0.01;
/// Values pile up if this share of them lie close together.
constexpr double kPileShare = 0.1;
/// Close together means within this share of the span.
constexpr double kPileWidth = 0.01;
/// Among labels, at least this share of the values equal their neighbour. Regions four samples wide have it.
constexpr double kLabelShare = 0.7;
/// A peak is never less than this share of the spread, which bounds what a fit spends on a vanishing tail.
constexpr double kLeastPeak = 1e-4;
/// A component of noise that is this much smaller than another is rounding, as across the plane of a flat flow.
constexpr double kDustShare = 1e-4;

/// The peak is at most `room` times the span that is left with `trim` of the values cut from each end.
struct TailLimit {
  double trim, room;
};
/// Normal and exponential distributions, and photographs, fit within all of these.
constexpr TailLimit kTailLimits[] = {{0.01, 4}, {0.05, 8}, {0.25, 64}};

/// A run of the known values that no gap wider than the run divides.
struct Cluster {
  Range range;
  size_t values = 0;
};

/// Grows seeds of a few neighbouring values outward, until a gap stops each side.
std::vector<Cluster> clustersOf(std::span<const double> values) {
  // Among a few values, gaps of any size come by chance, so only those of another magnitude stand apart.
  const bool few = values.size() <= kFewValues;
  const size_t seed =
      few ? 2 : std::max(Tally::kExtremes, static_cast<size_t>(kSeedShare * static_cast<double>(values.size())));
  std::vector<Cluster> clusters;
  for (size_t start = 0; start + seed <= values.size(); start += seed / 2) {
    size_t first = start, last = start + seed - 1;
    for (size_t before = 0; std::exchange(before, last - first) != last - first;) {
      const auto reach = [&] {
        const double span = values[last] - values[first];
        return few ? kSentinelSpans * std::max({span, -values[first], values[last]}) : span;
      };
      while (first > 0 && values[first] - values[first - 1] <= reach()) --first;
      while (last + 1 < values.size() && values[last + 1] - values[last] <= reach()) ++last;
    }
    if (last - first + 1 < values.size()) clusters.push_back({{values[first], values[last]}, last - first + 1});
  }
  return clusters;
}

/// The narrowest cluster that leaves out only outliers, if there is one.
Range withoutOutliers(const Tally& tally) {
  const std::vector<double> values = tally.knownValues();
  Range best = tally.range();
  for (const auto& [range, count] : clustersOf(values)) {
    const size_t outside = values.size() - count;
    if (range.span() >= best.span() || 2 * outside > count) continue;
    // What stands out from a floor of noise is the subject, unless it is only a few values.
    if (outside < Tally::kExtremes ||
        (static_cast<double>(outside) <= kMostOutliers * static_cast<double>(values.size()) &&
         !ValueSample(tally.entries).within(range).withoutPlateaus().isNoise()))
      best = range;
  }
  return best;
}

double spreadOf(const Tally& tally, const ValueSample& varied) {
  const std::vector<double> values = tally.knownValues();
  double spread = tally.range().span();
  if (values.size() <= kFewValues) return spread;
  for (const auto& [range, count] : clustersOf(values)) {
    const ValueSample own = varied.within(range);
    if (own.trimmed(0.25).span() > kCompactShare * range.span() && !own.isNoise())
      spread = std::min(spread, range.span());
  }
  return spread;
}

double peakOf(double spread, const ValueSample& varied) {
  double peak = spread;
  for (const auto& [trim, room] : kTailLimits) {
    const Range bulk = varied.trimmed(trim);
    if (bulk.span() > 0 && room * bulk.span() < peak && !varied.within(varied.trimmed(0.01)).isNoise())
      peak = room * bulk.span();
  }
  return std::max(peak, kLeastPeak * spread);
}

/// The value at rest is left out, since any subject on a plain background has it beside itself.
bool looksLikeLabels(const ValueSample& sample, double rest) {
  double others = 0, equal = 0;
  for (const auto& [value, step] : sample.entries()) {
    others += value != rest ? 1 : 0;
    equal += value != rest && step == 0 ? 1 : 0;
  }
  return equal > kLabelShare * others;
}

SampledSurvey surveyOf(const Tally& tally) {
  SampledSurvey survey{{.ordinary = tally.range(), .whole = tally.whole}, ValueSample(tally.entries)};
  if (survey.ordinary.empty()) return survey;
  const ValueSample &sample = survey.sample, varied = sample.withoutPlateaus();
  survey.spread = spreadOf(tally, varied);
  survey.peak = peakOf(survey.spread, varied);
  const Range pile = sample.densest(kPileShare);
  if (pile.span() <= kPileWidth * survey.ordinary.span()) survey.pile = pile;
  survey.rest = std::clamp((survey.pile.empty() ? sample : sample.within(pile)).quantile(0.5), survey.ordinary.low,
                           survey.ordinary.high);
  survey.noisy = varied.isNoise();
  survey.labels = looksLikeLabels(sample, survey.rest);
  return survey;
}

}  // namespace

Range ordinaryOf(std::span<const Survey> components) {
  Range all;
  for (const Survey& survey : components) all.include(survey.ordinary);
  return all;
}

bool areWhole(std::span<const Survey> components, int significantBits) {
  const Range range = ordinaryOf(components);
  return std::ranges::all_of(components, &Survey::whole) &&
         std::max(-range.low, range.high) <= std::ldexp(1, significantBits);
}

std::vector<SampledSurvey> surveyValues(size_t components, double count, const ValueWalk& walk) {
  const size_t stride = static_cast<size_t>(count / kSampleSize) + 1;
  std::vector<Tally> tallies(components, Tally(stride, {-kLargestOrdinary, kLargestOrdinary}));
  walk(tallies);
  std::vector<Tally> trimmed;
  bool outliers = false;
  for (const Tally& tally : tallies) {
    const Range ordinary = withoutOutliers(tally);
    outliers = outliers || ordinary.span() < tally.range().span();
    // The sample may have missed values just past the cluster's ends.
    const Range near = ordinary.widened(1);
    trimmed.emplace_back(stride, Range{std::max(near.low, tally.range().low), std::min(near.high, tally.range().high)});
  }
  if (outliers) walk(tallies = std::move(trimmed));

  std::vector<SampledSurvey> surveys(components);
  std::ranges::transform(tallies, surveys.begin(), surveyOf);
  double highest = 0;
  for (const Survey& survey : surveys) highest = std::max(highest, survey.peak);
  for (Survey& survey : surveys) {
    if (survey.noisy && survey.peak < kDustShare * highest) survey.peak = survey.spread = highest;
  }
  return surveys;
}

}  // namespace skewfield
