#include "kinds/volume/fit/density_terms.hpp"

#include "core/base/quantile.hpp"

namespace skewfield {
namespace {

/// The coarser levels have few terms and cost as much to sweep, so they join only the first sweep on new samples.
constexpr int kFirstBusyLevel = kFinestSplineLevel - 2;
/// Along a ray, a term twice as wide adds up twice the error. It stops counting where rays end within a term.
constexpr float kGainPerLevel = 2.5F;
constexpr int kMostGains = 3;
/// Of the usual weight of the samples under a term. Without it, a term that only its rim ties down would grow huge.
constexpr float kRidgeShare = 0.003F;
/// Leaves room in 16 bits for the levels to be added.
constexpr float kLargestDensityTerm = 4;
/// A cell with less loss than this cannot pay for a term.
constexpr float kCostlyBits = 1.5F;
/// The penalty starts nearly as L1, which lets terms trade places, and ends nearly as L0. This is its first strength.
/// See TermRule.
constexpr float kEarlyShrinkage = 2;
/// Its last strength.
constexpr float kLateShrinkage = 3.2F;
/// The knee at which it starts.
constexpr float kEarlyKnee = 8;
/// The knee at which it ends.
constexpr float kLateKnee = 1.5F;
/// The over-relaxation of each update.
constexpr float kSlightOvershoot = 0.1F;
/// A term that was this far under what would pay is not tried again on the same samples.
constexpr float kHopeless = 0.5F;
/// The step in strength, for a term of this quantile of stiffness. One step for a level codes better than one for each.
constexpr float kStepStrength = 5.5F;
constexpr double kStiffnessQuantile = 0.6;
constexpr int kWidestStep = 2048;
/// The bits that the coder spends on a term.
constexpr float kBitsPerTerm = 5;
/// Those that it spends on each doubling of it.
constexpr float kBitsPerDoubling = 1.5F;

}  // namespace

float DensityTerms::gainOf(int level) const {
  return alongRays_ ? std::pow(kGainPerLevel, static_cast<float>(std::min(kMostGains, kFinestSplineLevel - level))) : 1;
}

float DensityTerms::ridgeOf(int level) const {
  return std::ldexp(kRidgeShare * usualWeight_, 3 * (kFinestSplineLevel - level));
}

void DensityTerms::setSamples(std::span<const WeightedResidual> samples, float usualWeight) {
  usualWeight_ = usualWeight;
  descent_.setSamples(samples);
}

void DensityTerms::relaxLevel(int level, float done, float overshoot) {
  const float root = std::sqrt(gainOf(level)), shrinkage = std::lerp(kEarlyShrinkage, kLateShrinkage, done) / root;
  descent_.sweep(level, {.ridge = ridgeOf(level),
                         .shrinkage = shrinkage,
                         .knee = 1 / std::lerp(1 / kEarlyKnee, 1 / kLateKnee, done) / root,
                         .overshoot = overshoot,
                         .leastStrength = kHopeless * shrinkage,
                         .largest = kLargestDensityTerm});
}

void DensityTerms::relax(int sweep, int sweeps, bool fromNothing) {
  const bool all = sweep == 0 || fromNothing;
  const int end = fromNothing ? std::min(kSplineLevels, top_ + sweep + 1) : kSplineLevels;
  for (int level = all ? top_ : std::max(top_, kFirstBusyLevel); level < end; ++level) {
    if (all) descent_.widen(level, kCostlyBits / gainOf(level));
    relaxLevel(level, static_cast<float>(sweep) / static_cast<float>(sweeps - 1), kSlightOvershoot);
  }
}

int DensityTerms::stepFor(int level) const {
  std::vector<float> stiffnesses;
  for (const TermState& term : descent_.states(level)) {
    if (term.value != 0) stiffnesses.push_back(term.stiffness);
  }
  // A finest term's squared basis adds up to about a tenth over the voxels.
  if (stiffnesses.empty()) stiffnesses.push_back(ridgeOf(level) / kRidgeShare / 10);
  const float usual = quantile(std::move(stiffnesses), kStiffnessQuantile);
  return static_cast<int>(
      std::clamp<float>(std::round(kStepStrength / std::sqrt(gainOf(level) * usual) / kPackedQuantum), 1, kWidestStep));
}

void DensityTerms::roundLevel(int level) {
  const float bits = kBitsPerTerm / gainOf(level);
  descent_.sweep(level, {.ridge = ridgeOf(level),
                         .step = static_cast<float>(steps_[level]) * kPackedQuantum,
                         .grain = 0,
                         .termBits = bits,
                         .doublingBits = kBitsPerDoubling / gainOf(level),
                         .leastStrength = kHopeless * std::sqrt(2 * bits),
                         .largest = kLargestDensityTerm});
}

// Coarse to fine, so that each level makes up for the rounding of those before it.
void DensityTerms::round(bool afresh) {
  const int busy = std::max(top_, kFirstBusyLevel);
  for (int level = afresh ? top_ : busy; level < kSplineLevels; ++level) {
    descent_.widen(level, kCostlyBits / gainOf(level));
    if (afresh) {
      relaxLevel(level, 1, 0);
      steps_[level] = stepFor(level);
    }
    roundLevel(level);
  }
  for (int level = busy; level < kSplineLevels; ++level) roundLevel(level);
}

}  // namespace skewfield
