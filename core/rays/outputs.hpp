#pragma once
// What a radiance field's outputs mean. For host and device code.

#include "core/rays/marching.hpp"

namespace skewfield {

/// The outputs begin with the log of the density, which a plain colour follows.
constexpr int kFirstColour = 1;
/// The rest are features for the shader.
constexpr int kFirstFeature = 4;
constexpr int kRadianceOutputs = 16;
constexpr float kDensityGain = 2;
constexpr float kMinLogDensity = -20;  ///< Its exponential is still a normal float.
constexpr float kMaxLogDensity = 12;   ///< A step through more would be opaque many times over.
/// Past 0.5, so that black and white take finite outputs.
constexpr float kColourAmplitude = 0.53F;

/// Per unit of the field.
SKEWFIELD_PORTABLE float densityOf(const float* outputs) {
  return expf(lesser(greater(kDensityGain * outputs[0], kMinLogDensity), kMaxLogDensity));
}

/// One channel of a colour.
SKEWFIELD_PORTABLE float squashed(float output) {
  return 0.5F + kColourAmplitude * output / sqrtf(1 + output * output);
}

/// The derivative of that, from its result.
SKEWFIELD_PORTABLE float squashSlope(float colour) {
  const float share = (colour - 0.5F) * (1 / kColourAmplitude), flatness = greater(1 - share * share, 0);
  return kColourAmplitude * flatness * sqrtf(flatness);
}

SKEWFIELD_PORTABLE float dotOf(const float* a, const float* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

}  // namespace skewfield
