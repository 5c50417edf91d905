#pragma once
// What coordinate descent does with one term. Costs are in bits: half of a weighted square counts as so many bits.

#include <cmath>

#include "core/base/portable.hpp"

namespace skewfield {

/// A term's strength is its value times the root of its stiffness, so that dropping it costs half its strength squared.
struct TermRule {
  /// Added to each stiffness, so that a term that few samples see stays small.
  float ridge = 0;
  /// Before rounding, a term loses `shrinkage / (1 + strength / knee)` of its strength. That is the slope of a
  /// logarithmic penalty, which clears weak terms and leaves strong ones nearly alone.
  float shrinkage = 0, knee = 1;
  /// Before rounding, a term that stays goes this share further than its best, which speeds up smooth corrections.
  float overshoot = 0;
  /// If set, values are rounded: to the multiple of this, by a power of two, that is nearest `grain` in strength.
  float step = 0, grain = 1;
  /// What a rounded term costs, and what each doubling of it adds.
  float termBits = 0, doublingBits = 0;
  /// A term at zero is passed over if it was weaker than this when last seen.
  float leastStrength = 0;
  /// No term grows past about this.
  float largest = 32;
};

struct TermState {
  float value = 0;
  float strength = 1e30F;  ///< that it would have with no penalty
  float stiffness = 0;     ///< the loss's second derivative
};

SKEWFIELD_PORTABLE bool isPassedOver(const TermRule& rule, const TermState& term) {
  return term.value == 0 && term.strength < rule.leastStrength;
}

/// `pull` is the sum of weight times basis times residual over the samples, and `stiffness` of weight times basis
/// squared.
SKEWFIELD_PORTABLE TermState updatedTerm(const TermRule& rule, float value, float pull, float stiffness) {
  constexpr float kMostSteps = 1 << 22;
  const float root = sqrtf(stiffness + rule.ridge), best = (pull + stiffness * value) / (stiffness + rule.ridge);
  const float strength = fabsf(best) * root;
  float size = 0;
  if (rule.step == 0) {
    size = fminf(rule.largest, fmaxf(0, strength - rule.shrinkage / (1 + fabsf(value) * root / rule.knee)) / root);
    if (size > 0 && value * best > 0)
      size = fmaxf(0, fminf(rule.largest, size + rule.overshoot * (size - fabsf(value))));
  } else {
    // A float holds only so many steps exactly.
    const float wanted = fmaxf(rule.grain / root, fabsf(best) / kMostSteps) / rule.step;
    const float step = rule.step * static_cast<float>(1 << static_cast<int>(fminf(24, fmaxf(0, log2f(wanted) + 0.5F))));
    const float below = floorf(fminf(fabsf(best), rule.largest) / step);
    float least = strength * strength / 2;
    for (int above = 0; above < 2; ++above) {
      const float steps = fmaxf(1, below + static_cast<float>(above)), miss = strength - steps * step * root;
      const float cost = miss * miss / 2 + rule.termBits + rule.doublingBits * log2f(steps);
      size = cost < least ? steps * step : size;
      least = fminf(least, cost);
    }
  }
  return {best < 0 ? -size : size, strength, stiffness};
}

}  // namespace skewfield
