#pragma once
// A ray's colour is its plain one plus a sheen. A small network, the shader, finds that from the ray's composited
// features and its direction, once a ray (after Hedman et al., "Baking Neural Radiance Fields", 2021). For host and
// device code.

#include "core/rays/compositing.hpp"

namespace skewfield {

/// A ray's sums, then the spherical harmonics of its direction, of degrees 1 to 3, each scaled to about ±1.
constexpr int kShaderInputs = kRadianceOutputs + 15;
constexpr int kShaderOutputs = 3;
constexpr float kSheenGain = 0.25F;
/// The unit of the shader's derivatives, which keeps them within the range of a GPU's half floats.
constexpr float kSheenUnit = 1e-3F;
/// The sheen fades to nothing over this distance outside the directions that were seen: about 20 degrees.
constexpr float kSheenFade = 0.35F;

/// A band of the sphere that holds the directions of the photos' rays. Beyond it the shader would only guess.
struct SeenDirections {
  float axis[3] = {0, 0, 1};
  float low = -1, high = 1;  ///< cosines with the axis

  /// The share of the shader's outputs that a ray takes.
  SKEWFIELD_PORTABLE float gain(const float* direction) const {
    const float cosine = dotOf(axis, direction), edge = lesser(greater(cosine, low), high);
    if (cosine == edge) return kSheenGain;
    const float across = sqrtf(greater(1 - cosine * cosine, 0)) - sqrtf(greater(1 - edge * edge, 0));
    return kSheenGain * greater(1 - sqrtf(across * across + (cosine - edge) * (cosine - edge)) / kSheenFade, 0);
  }
};

/// Calls `put(input, value)` for each.
template <typename Put>
SKEWFIELD_PORTABLE void forShaderInputs(const RayState& state, const float* direction, Put put) {
  for (int at = 0; at < kRadianceOutputs; ++at) put(at, state.sums[at]);
  const float x = direction[0], y = direction[1], z = direction[2];
  const float xx = x * x, yy = y * y, zz = z * z;
  // clang-format off
  const float harmonics[] = {
      x, y, z,
      2 * x * y, 2 * y * z, 2 * z * x, xx - yy, 1.5F * zz - 0.5F,
      y * (3 * xx - yy), 5 * x * y * z, y * (3.5F * zz - 0.7F), z * (2.5F * zz - 1.5F), x * (3.5F * zz - 0.7F),
      2.6F * z * (xx - yy), x * (xx - 3 * yy)};
  // clang-format on
  for (int at = kRadianceOutputs; at < kShaderInputs; ++at) put(at, harmonics[at - kRadianceOutputs]);
}

SKEWFIELD_PORTABLE void addSheen(RayResult& result, const float* outputs, float gain) {
  for (int channel = 0; channel < 3; ++channel) result.colour[channel] += result.alpha * gain * outputs[channel];
}

/// The derivatives of one ray's loss, before its weight.
struct RaySlopes {
  float bySums[kFirstFeature];  ///< leaving out the way through the shader
  float byShader[kShaderOutputs];
};

/// The result has its sheen.
SKEWFIELD_PORTABLE RaySlopes slopesOf(const RayResult& result, const float* outputs, float gain,
                                      const RayTarget& target, const RayLoss& loss) {
  const float alphaError = (result.alpha - target.alpha) / 2;
  RaySlopes slopes{{alphaError}, {}};
  for (int channel = 0; channel < 3; ++channel) {
    const float byColour = (result.colour[channel] - target.colour[channel] - alphaError) * (2.0F / 3);
    const float sheen = gain * outputs[channel], bySheen = byColour + loss.sheen * result.alpha * sheen;
    slopes.bySums[0] += bySheen * sheen - byColour / 2;
    slopes.bySums[kFirstColour + channel] = byColour;
    slopes.byShader[channel] = bySheen * result.alpha * gain;
  }
  return slopes;
}

}  // namespace skewfield
