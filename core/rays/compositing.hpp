#pragma once
// From a field's outputs to the light along a ray, and from a ray's error back to them. For host and device code.
//
// Colours are in the photos' own encoding, from 0 to 1, and premultiplied once composited.

#include "core/lattice/hashing.hpp"
#include "core/rays/marching.hpp"

namespace skewfield {

/// The log of the density; a colour; its brightening along each axis of the direction of view; then two highlights,
/// each a strength and an axis whose length is its sharpness.
constexpr int kFirstColour = 1, kFirstViewTerm = 4, kFirstLobe = 7, kLobes = 2;
constexpr int kRadianceOutputs = kFirstLobe + 4 * kLobes;
constexpr float kLobeGain = 2, kLobeBias = -3, kSharpnessGain = 12, kLeastSharpness = 1e-3F;
constexpr float kDensityGain = 2;
/// Past 0.5, so that black and white take finite outputs.
constexpr float kColourReach = 0.53F;
/// A ray ends once less than this share of the light gets through; its last sample takes the rest.
constexpr float kLeastTransmittance = 0.005F;
/// A sample at the shell's far edge is opaque, so that no fog is needed to fill the background.
constexpr float kHorizonThickness = 20;

/// Per unit of the field.
SKEWFIELD_PORTABLE float densityOf(const float* outputs) {
  return expf(lesser(greater(kDensityGain * outputs[0], -20), 12));
}

SKEWFIELD_PORTABLE float dotOf(const float* a, const float* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// A sample's colour from one direction: a plain colour, which each highlight veils with a share of white.
struct Shade {
  float plain[3], glints[kLobes], unveiled;

  SKEWFIELD_PORTABLE float colour(int channel) const { return 1 - (1 - plain[channel]) * unveiled; }
};

SKEWFIELD_PORTABLE float sharpnessOf(const float* lobe) { return sqrtf(dotOf(lobe + 1, lobe + 1) + kLeastSharpness); }

SKEWFIELD_PORTABLE Shade shadeOf(const float* outputs, const float* direction) {
  Shade shade{{}, {}, 1};
  const float brightening = dotOf(outputs + kFirstViewTerm, direction);
  for (int channel = 0; channel < 3; ++channel) {
    const float sum = outputs[kFirstColour + channel] + brightening;
    shade.plain[channel] = 0.5F + kColourReach * sum / sqrtf(1 + sum * sum);
  }
  for (int index = 0; index < kLobes; ++index) {
    const float* lobe = outputs + kFirstLobe + 4 * index;
    const float logOdds =
        kLobeBias + kLobeGain * lobe[0] + kSharpnessGain * (dotOf(lobe + 1, direction) - sharpnessOf(lobe));
    shade.glints[index] = logOdds < -12 ? 0 : 1 / (1 + expf(-logOdds));
    shade.unveiled *= 1 - shade.glints[index];
  }
  return shade;
}

/// In [0, 1).
SKEWFIELD_PORTABLE float drawFrom(uint32_t& luck) {
  luck = mixKey(luck + keyStride(0));
  return static_cast<float>(luck >> 8) * 0x1p-24F;
}

struct RayResult {
  float colour[3], alpha;
  /// Where one photon of the ray ends, in the field's coordinates; negative if it passes through.
  float hit[3];
  int samples;
};

/// A ray on its way through the field.
struct RayState {
  RayResult result;
  float distance, transmittance, photon;
  int last;            ///< the latest of its samples to be composited, or -1
  int first, waiting;  ///< its samples that are with the network
};

/// What the backward pass needs of a sample.
struct SampleState {
  float distance, transmittance, thickness, weight;
  Shade shade;
  int previous;
};

struct SampleArrays {
  float *positions, *outputs;
  SampleState* states;
};

SKEWFIELD_PORTABLE RayState startOf(const MediumView& medium, const Ray& ray) {
  uint32_t luck = ray.luck;
  const float distance = ray.start + ray.jitter * medium.step * RayPoint(medium.shell, ray, ray.start).pace;
  return {{{0, 0, 0}, 0, {-1, -1, -1}, 0}, distance, 1, drawFrom(luck), -1, 0, 0};
}

/// Adds the ray's waiting samples to it. False once it needs no more.
SKEWFIELD_PORTABLE bool composite(const MediumView& medium, const Ray& ray, RayState& state, SampleArrays samples) {
  state.result.samples += state.waiting;
  for (int index = state.first; index < state.first + state.waiting && state.transmittance > 0; ++index) {
    const float* outputs = samples.outputs + index * kRadianceOutputs;
    SampleState& sample = samples.states[index];
    const bool horizon = medium.shell > 0 && sample.distance >= ray.end;
    sample.thickness = horizon ? kHorizonThickness : densityOf(outputs) * medium.step;
    const float through = state.transmittance * expf(-sample.thickness);
    sample.transmittance = through < kLeastTransmittance ? 0 : through;
    sample.weight = state.transmittance - sample.transmittance;
    sample.previous = state.last;
    sample.shade = shadeOf(outputs, ray.direction);
    for (int channel = 0; channel < 3; ++channel)
      state.result.colour[channel] += sample.weight * sample.shade.colour(channel);
    if (state.transmittance > state.photon && sample.transmittance <= state.photon) {
      for (int axis = 0; axis < 3; ++axis) state.result.hit[axis] = samples.positions[3 * index + axis];
    }
    state.transmittance = sample.transmittance;
    state.last = index;
  }
  state.waiting = 0;
  state.result.alpha = 1 - state.transmittance;
  return state.transmittance > 0 && state.distance < ray.end;
}

struct RayTarget {
  float colour[3], alpha, weight;
};

/// The loss of a ray is its squared error on a white ground and on a black one, averaged, plus these.
struct RayLoss {
  float spread = 0;  ///< on light that is spread along the ray (Barron et al.'s distortion loss)
  /// On their squares and on highlights, which keeps the plain colour near the mean of those seen.
  float viewTerms = 0;
  float nearness = 0;     ///< samples nearer than this learn less (Philip and Deschaintre, 2023)
  float veil = 0;         ///< on light that ends nearer than that
  float markDensity = 0;  ///< cells in which light meets this density are marked as in use
  /// A sample whose derivatives are smaller than this is learned from only now and then, and counts for more.
  /// A GPU clips derivatives at 65,504 of these.
  float slopeUnit = 1;
};

/// The mean over the channels, as the loss has it.
SKEWFIELD_PORTABLE float squaredError(const RayResult& result, const RayTarget& target) {
  const float alpha = (result.alpha - target.alpha) / 2;
  float sum = 3 * alpha * alpha;
  for (int channel = 0; channel < 3; ++channel) {
    const float onGrey = result.colour[channel] - target.colour[channel] - alpha;
    sum += onGrey * onGrey;
  }
  return sum / 3;
}

/// Walks a finished ray backward. Calls `mark(cell)` for the cells in use, and `learn(position, slopes)` for the
/// samples to learn from, with the loss's derivative for each output in units of `loss.slopeUnit`.
template <typename Mark, typename Learn>
SKEWFIELD_PORTABLE void differentiate(const MediumView& medium, const Ray& ray, const RayTarget& target,
                                      const RayLoss& loss, const RayState& state, SampleArrays samples, Mark mark,
                                      Learn learn) {
  const float alphaError = (state.result.alpha - target.alpha) / 2;
  float byColour[3], byAlpha = alphaError;
  for (int channel = 0; channel < 3; ++channel) {
    byColour[channel] = (state.result.colour[channel] - target.colour[channel] - alphaError) * (2.0F / 3);
    byAlpha -= byColour[channel] / 2;
  }
  const auto depthOf = [](const SampleState& sample) { return -4 / (sample.distance + 1); };
  float moment = 0, weightBehind = 0, momentBehind = 0, lossBehind = 0;
  for (int index = state.last; index >= 0 && loss.spread > 0; index = samples.states[index].previous)
    moment += samples.states[index].weight * depthOf(samples.states[index]);

  uint32_t luck = ~ray.luck;
  for (int index = state.last; index >= 0; index = samples.states[index].previous) {
    const SampleState& sample = samples.states[index];
    if (sample.weight > loss.markDensity * medium.step) mark(cellIndex(medium.side, samples.positions + 3 * index));
    float byWeight = byAlpha, own[4], size = 0, byVeil = 0;
    for (int channel = 0; channel < 3; ++channel) {
      byWeight += byColour[channel] * sample.shade.colour(channel);
      byVeil += byColour[channel] * sample.weight * (1 - sample.shade.colour(channel));
      const float squashed = (sample.shade.plain[channel] - 0.5F) * (1 / kColourReach);
      const float flatness = greater(1 - squashed * squashed, 0);
      own[1 + channel] =
          byColour[channel] * sample.weight * sample.shade.unveiled * kColourReach * flatness * sqrtf(flatness);
    }
    const float near = sample.distance < loss.nearness ? sample.distance / loss.nearness : 1;
    byWeight += loss.veil * (1 - near);
    if (loss.spread > 0) {
      const float depth = depthOf(sample);
      byWeight += 2 * loss.spread * (depth * (state.result.alpha - 2 * weightBehind) - moment + 2 * momentBehind);
      weightBehind += sample.weight;
      momentBehind += sample.weight * depth;
    }
    own[0] = kDensityGain * sample.thickness * (sample.transmittance * byWeight - lossBehind);
    lossBehind += sample.weight * byWeight;

    const float scale = target.weight * near * near / loss.slopeUnit, pull = loss.viewTerms * sample.weight;
    for (const float slope : own) size += slope * slope;
    const float chance = lesser(scale * (sqrtf(size + byVeil * byVeil * (1 - sample.shade.unveiled)) + pull), 1);
    if (!(drawFrom(luck) < chance)) continue;
    const float* outputs = samples.outputs + index * kRadianceOutputs;
    float slopes[kRadianceOutputs];
    for (int output = 0; output < kFirstViewTerm; ++output) slopes[output] = own[output] * (scale / chance);
    for (int axis = 0; axis < 3; ++axis)
      slopes[kFirstViewTerm + axis] =
          ((own[1] + own[2] + own[3]) * ray.direction[axis] + pull * outputs[kFirstViewTerm + axis]) * (scale / chance);
    for (int lobe = 0; lobe < kLobes; ++lobe) {
      const int first = kFirstLobe + 4 * lobe;
      const float byOdds = (byVeil + pull) * sample.shade.glints[lobe] * (scale / chance),
                  blunt = 1 / sharpnessOf(outputs + first);
      slopes[first] = kLobeGain * byOdds;
      for (int axis = 0; axis < 3; ++axis)
        slopes[first + 1 + axis] = kSharpnessGain * byOdds * (ray.direction[axis] - outputs[first + 1 + axis] * blunt);
    }
    learn(samples.positions + 3 * index, slopes);
  }
}

}  // namespace skewfield
