#pragma once
// The cost of coding a symbol with the chances that a network gives it, as every Backend must compute it.
// codec/learned/symbol_distribution.hpp is the same distribution in integers.

#include <cmath>

#include "core/base/portable.hpp"

namespace skewfield {

/// The network's outputs begin with the log odds that the voxel holds an exact value and no symbol.
constexpr int kExactOutput = 0;
/// The log odds that it is the second such value.
constexpr int kSecondOutput = 1;
/// The rest are a mixture of two logistic distributions. This is the log odds of the first.
constexpr int kMixOutput = 2;
/// Where both means begin.
constexpr int kMeanOutputs = 3;
/// Where the base-2 logarithms of both scales begin.
constexpr int kScaleOutputs = 5;
constexpr int kSymbolOutputs = 7;
constexpr int kMinLogScale = -7;  ///< At this power of two, a symbol is as good as certain.
constexpr int kMaxLogScale = 5;   ///< At this one, the neighbours say next to nothing.
/// A mean is its output over this, so that the last layer's weights keep more bits of it.
constexpr int kOutputsPerMean = 4;

/// A sample's first three targets, and its weight.
struct SymbolTarget {
  float lower, upper;    ///< the edges of the symbol's step, in the units of the means
  float state;           ///< 0 for a symbol, or 1 or 2 for an exact value
  float topologyWeight;  ///< 1 if the state is coded, or 0 if the decoder knows it
};

SKEWFIELD_PORTABLE float logisticOf(float x) { return 1 / (1 + expf(x < -30 ? 30 : x > 30 ? -30 : -x)); }

/// Replaces the outputs with the derivatives of the cost, and returns the chance of the sample.
SKEWFIELD_PORTABLE float differentiateSymbol(const SymbolTarget& target, float (&outputs)[kSymbolOutputs]) {
  // The coder gives every symbol at least about this probability.
  constexpr float kMinChance = 1e-7F;
  // A larger derivative would upset Adam's moments.
  constexpr float kMaxDerivative = 8;
  constexpr float kLn2 = 0.69314718F;
  const bool exact = target.state > 0, coded = target.topologyWeight > 0;
  const float ofExact = coded ? logisticOf(outputs[kExactOutput]) : 0;
  outputs[kExactOutput] = coded ? ofExact - (exact ? 1.0F : 0.0F) : 0;
  if (exact) {
    const float ofSecond = logisticOf(outputs[kSecondOutput]);
    outputs[kSecondOutput] = ofSecond - (target.state - 1);
    for (int output = kMixOutput; output < kSymbolOutputs; ++output) outputs[output] = 0;
    return ofExact * (target.state > 1 ? ofSecond : 1 - ofSecond) + kMinChance;
  }
  outputs[kSecondOutput] = 0;
  const float mix = logisticOf(outputs[kMixOutput]);
  float masses[2];
  for (int part = 0; part < 2; ++part) {
    const float raw = outputs[kScaleOutputs + part], mean = outputs[kMeanOutputs + part] / kOutputsPerMean;
    const float sharpness = exp2f(raw < kMinLogScale ? -kMinLogScale : raw > kMaxLogScale ? -kMaxLogScale : -raw);
    const float low = (target.lower - mean) * sharpness, high = (target.upper - mean) * sharpness;
    // Mirrored into the lower tail, where a float still tells the two edges apart.
    const float side = low + high > 0 ? -1.0F : 1.0F, atLow = logisticOf(side * low), atHigh = logisticOf(side * high);
    const float lowSlope = atLow * (1 - atLow), highSlope = atHigh * (1 - atHigh), share = part == 0 ? mix : 1 - mix;
    masses[part] = side * (atHigh - atLow);
    outputs[kMeanOutputs + part] = share * (highSlope - lowSlope) * sharpness / kOutputsPerMean;
    const float byScale = share * (highSlope * high - lowSlope * low) * kLn2;
    outputs[kScaleOutputs + part] =
        (raw < kMinLogScale && byScale > 0) || (raw > kMaxLogScale && byScale < 0) ? 0 : byScale;
  }
  const float chance = mix * masses[0] + (1 - mix) * masses[1] + kMinChance;
  outputs[kMixOutput] = mix * (1 - mix) * (masses[1] - masses[0]);
  for (int output = kMixOutput; output < kSymbolOutputs; ++output) {
    const float derivative = outputs[output] / chance;
    outputs[output] = derivative < -kMaxDerivative  ? -kMaxDerivative
                      : derivative > kMaxDerivative ? kMaxDerivative
                                                    : derivative;
  }
  return (1 - ofExact) * chance;
}

}  // namespace skewfield
