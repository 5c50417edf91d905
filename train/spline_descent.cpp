#include "train/spline_descent.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "core/base/parallel_sort.hpp"
#include "core/base/quantile.hpp"
#include "core/spline/columns.hpp"

namespace skewfield {
namespace {

constexpr size_t kResidualsPerTask = 8192;
constexpr size_t kTermsPerTask = 1024;
/// A term as large as its level's spacing costs half this many bits, even where no sample sees it.
constexpr float kRidge = 60;
/// A term that was this far under the shrinkage is not tried again on the same samples.
constexpr float kHopelessShare = 0.7F;
/// Over-relaxation, as in SOR. Much more makes neighbouring terms swing.
constexpr float kOvershoot = 0.4F;
/// The quantisation step, in strength.
constexpr float kGrain = 4;
/// The bits that the coder spends on a term.
constexpr float kTermBits = 5;
/// Those that it spends on each doubling of it.
constexpr float kDoublingBits = 1.5F;
/// A level's step is this many halvings under its usual term's, for those that are stiffer or become so.
constexpr int kSpareHalvings = 7;

float ridgeOf(int level) { return kRidge / (vertexSpacing(level) * vertexSpacing(level)); }

/// The step whose doublings come nearest to what the terms want. It has three significant bits, so that its multiples
/// are exact.
float stepFor(std::span<const TermState> states, float ridge) {
  std::vector<float> wanted;
  double east = 0, north = 0;
  for (const TermState& term : states) {
    if (term.value == 0) continue;
    wanted.push_back(std::log2(kGrain / std::sqrt(term.stiffness + ridge) / kSplineQuantum));
    east += std::cos(2 * std::numbers::pi * wanted.back());
    north += std::sin(2 * std::numbers::pi * wanted.back());
  }
  if (wanted.empty()) return 4 * kSplineQuantum;
  const double phase = std::atan2(north, east) / (2 * std::numbers::pi);
  const auto quarters = static_cast<float>(std::round(4 * std::exp2(phase - std::floor(phase))));
  return std::ldexp(quarters * kSplineQuantum,
                    std::clamp(static_cast<int>(median(wanted)) - 2 - kSpareHalvings, 0, 20));
}

/// Doubles the step for as long as every term stays a multiple of it.
void coarsenStep(SplineLevel& level) {
  constexpr float kLargestStep = 0x1p24F * kSplineQuantum;
  uint64_t all = 0;
  for (const SplineTerm& term : level.terms)
    all |= static_cast<uint64_t>(std::llround(std::abs(double{term.value}) / level.step));
  for (; all != 0 && all % 2 == 0 && 2 * level.step <= kLargestStep; all /= 2) level.step *= 2;
}

}  // namespace

void SplineDescent::setSamples(std::span<const WeightedResidual> samples) {
  const size_t count = samples.size();
  auto order = parallelMap(count, [&](size_t at) {
    return std::pair(sampleKey(toSplineSpace(samples[at].point)), static_cast<uint32_t>(at));
  });
  parallelSort(order);
  SplineSamples sorted;
  for (std::vector<float>* plane : {&sorted.x, &sorted.y, &sorted.z, &sorted.weights, &sorted.residuals})
    parallelResize(*plane, count);
  parallelResize(sampleKeys_, count);
  parallelRuns(count, kResidualsPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const WeightedResidual& sample = samples[order[at].second];
      const Vec3f place = toSplineSpace(sample.point);
      sampleKeys_[at] = order[at].first;
      sorted.x[at] = place.x, sorted.y[at] = place.y, sorted.z[at] = place.z;
      sorted.weights[at] = sample.weight;
      sorted.residuals[at] = sample.residual;
    }
  });
  solver_->setSamples(sorted);
  weights_ = std::move(sorted.weights);
  residuals_ = std::move(sorted.residuals);
  for (Tier& tier : tiers_) tier.columns = {};
}

std::vector<uint64_t> SplineDescent::cornersOfCostlyCells(int level, float bits) {
  solver_->downloadResiduals(residuals_);
  const auto cellOf = [&](size_t at) { return cellKeyAt(sampleKeys_[at], level); };
  std::vector<std::vector<uint64_t>> found(sampleKeys_.size() / kResidualsPerTask + 1);
  parallelRuns(sampleKeys_.size(), kResidualsPerTask, [&](size_t begin, size_t end) {
    // A cell belongs to the run in which it starts.
    size_t at = begin;
    while (begin > 0 && at < end && cellOf(at) == cellOf(begin - 1)) ++at;
    while (at < end) {
      const uint64_t cell = cellOf(at);
      float loss = 0;
      for (; at < sampleKeys_.size() && cellOf(at) == cell; ++at)
        loss += weights_[at] * residuals_[at] * residuals_[at] / 2;
      if (loss < bits) continue;
      const Vec3i low = fromMortonKey(cell);
      for (int corner = 0; corner < 8; ++corner)
        found[begin / kResidualsPerTask].push_back(mortonKey(low + cubeCorner(corner)));
    }
  });
  return joined(found);
}

void SplineDescent::offer(int level, std::vector<uint64_t> newKeys) {
  Tier& tier = tiers_[level];
  std::vector<std::pair<uint64_t, TermState>> terms;
  for (size_t at = 0; at < tier.keys.size(); ++at) {
    if (tier.states[at].value == 0) continue;
    terms.emplace_back(tier.keys[at], tier.states[at]);
    newKeys.push_back(tier.keys[at]);
  }
  constexpr auto kKeyOf = &std::pair<uint64_t, TermState>::first;
  parallelSort(terms, [](const auto& a, const auto& b) { return a.first < b.first; });
  tier.keys = std::move(newKeys);
  tier.columns = columnsFor(tier.keys, level, sampleKeys_);
  parallelResize(tier.states, tier.keys.size());
  parallelRuns(tier.keys.size(), kTermsPerTask, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const auto found = std::ranges::lower_bound(terms, tier.keys[at], {}, kKeyOf);
      tier.states[at] = found != terms.end() && found->first == tier.keys[at] ? found->second : TermState{};
    }
  });
}

void SplineDescent::sweep(int level, const TermRule& rule) {
  Tier& tier = tiers_[level];
  tier.step = 0;
  solver_->sweep(tier.columns, rule, tier.states);
}

void SplineDescent::relax(int level, float shrinkage, float knee) {
  sweep(level, {.ridge = ridgeOf(level),
                .shrinkage = shrinkage,
                .knee = knee,
                .overshoot = kOvershoot,
                .leastStrength = kHopelessShare * shrinkage});
}

void SplineDescent::round(int level, float price) {
  Tier& tier = tiers_[level];
  if (tier.step == 0) tier.step = stepFor(tier.states, ridgeOf(level));
  solver_->sweep(tier.columns,
                 {.ridge = ridgeOf(level),
                  .step = tier.step,
                  .grain = kGrain,
                  .termBits = price * kTermBits,
                  .doublingBits = price * kDoublingBits,
                  .leastStrength = kHopelessShare * std::sqrt(2 * price * kTermBits)},
                 tier.states);
}

std::vector<SplineTerm> SplineDescent::termsIn(const Tier& tier) const {
  std::vector<SplineTerm> terms;
  for (size_t at = 0; at < tier.keys.size(); ++at) {
    if (tier.states[at].value != 0) terms.push_back({tier.keys[at], tier.states[at].value});
  }
  parallelSort(terms, [](const SplineTerm& a, const SplineTerm& b) { return a.key < b.key; });
  return terms;
}

SplineField SplineDescent::field() const {
  SplineField field{std::vector<SplineLevel>(tiers_.size())};
  parallelFor(tiers_.size(), [&](size_t level) {
    field.levels[level] = {termsIn(tiers_[level]), tiers_[level].step};
    if (tiers_[level].step > 0) coarsenStep(field.levels[level]);
  });
  field.levels.resize(field.finestLevel() + 1);
  return field;
}

}  // namespace skewfield
