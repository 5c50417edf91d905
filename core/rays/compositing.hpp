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
constexpr float kLobeGain = 2, kLobeBias = -3, kSharpnessGain = 12, kMinSharpness = 1e-3F;
constexpr float kDensityGain = 2;
/// The log of the density stays where its exponential is a normal float and a step through it is not yet opaque many
/// times over. A highlight with lower log odds than the last is invisible.
constexpr float kMinLogDensity = -20, kMaxLogDensity = 12, kMinHighlightOdds = -12;
/// Past 0.5, so that black and white take finite outputs.
constexpr float kColourAmplitude = 0.53F;
/// A ray ends once less than this share of the light gets through; its last sample takes the rest.
constexpr float kMinTransmittance = 0.005F;
/// A sample at the shell's far edge is opaque, so that no fog is needed to fill the background.
constexpr float kHorizonThickness = 20;

/// Per unit of the field.
SKEWFIELD_PORTABLE float densityOf(const float* outputs) {
  return expf(lesser(greater(kDensityGain * outputs[0], kMinLogDensity), kMaxLogDensity));
}

SKEWFIELD_PORTABLE float dotOf(const float* a, const float* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// A sample's colour from one direction: a plain colour, which each highlight blends toward white.
struct Shade {
  float plain[3], highlights[kLobes], diffuseShare;

  SKEWFIELD_PORTABLE float colour(int channel) const { return 1 - (1 - plain[channel]) * diffuseShare; }
};

SKEWFIELD_PORTABLE float sharpnessOf(const float* lobe) { return sqrtf(dotOf(lobe + 1, lobe + 1) + kMinSharpness); }

SKEWFIELD_PORTABLE Shade shadeOf(const float* outputs, const float* direction) {
  Shade shade{{}, {}, 1};
  const float brightening = dotOf(outputs + kFirstViewTerm, direction);
  for (int channel = 0; channel < 3; ++channel) {
    const float sum = outputs[kFirstColour + channel] + brightening;
    shade.plain[channel] = 0.5F + kColourAmplitude * sum / sqrtf(1 + sum * sum);
  }
  for (int index = 0; index < kLobes; ++index) {
    const float* lobe = outputs + kFirstLobe + 4 * index;
    const float logOdds =
        kLobeBias + kLobeGain * lobe[0] + kSharpnessGain * (dotOf(lobe + 1, direction) - sharpnessOf(lobe));
    shade.highlights[index] = logOdds < kMinHighlightOdds ? 0 : 1 / (1 + expf(-logOdds));
    shade.diffuseShare *= 1 - shade.highlights[index];
  }
  return shade;
}

/// In [0, 1). Advances the state.
SKEWFIELD_PORTABLE float nextUniform(uint32_t& rng) {
  rng = mixKey(rng + keyStride(0));
  return static_cast<float>(rng >> 8) * 0x1p-24F;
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
  uint32_t rng = ray.seed;
  const float distance = ray.start + ray.jitter * medium.step * RayPoint(medium.shell, ray, ray.start).worldPerField;
  return {{{0, 0, 0}, 0, {-1, -1, -1}, 0}, distance, 1, nextUniform(rng), -1, 0, 0};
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
    sample.transmittance = through < kMinTransmittance ? 0 : through;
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
  float distortion = 0;  ///< on light that is spread along the ray (Barron et al.'s distortion loss)
  /// On their squares and on highlights, which keeps the plain colour near the mean of those seen.
  float viewTerms = 0;
  float nearDistance = 0;  ///< samples nearer than this learn less (Philip and Deschaintre, 2023)
  float floaters = 0;      ///< on light that ends nearer than that
  float markDensity = 0;   ///< cells in which light meets this density are marked as in use
  /// A sample whose derivatives are smaller than this is learned from only now and then, and counts for more.
  /// A GPU clips derivatives at 65,504 of these.
  float gradientScale = 1;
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

/// Walks a finished ray backward. Calls `mark(cell)` for the cells in use, and `learn(position, derivatives)` for the
/// samples to learn from, with the loss's derivative for each output in units of `loss.gradientScale`.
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
  for (int index = state.last; index >= 0 && loss.distortion > 0; index = samples.states[index].previous)
    moment += samples.states[index].weight * depthOf(samples.states[index]);

  uint32_t rng = ~ray.seed;
  for (int index = state.last; index >= 0; index = samples.states[index].previous) {
    const SampleState& sample = samples.states[index];
    if (sample.weight > loss.markDensity * medium.step) mark(cellIndex(medium.side, samples.positions + 3 * index));
    float byWeight = byAlpha, own[4], size = 0, byHighlight = 0;
    for (int channel = 0; channel < 3; ++channel) {
      byWeight += byColour[channel] * sample.shade.colour(channel);
      byHighlight += byColour[channel] * sample.weight * (1 - sample.shade.colour(channel));
      const float squashed = (sample.shade.plain[channel] - 0.5F) * (1 / kColourAmplitude);
      const float flatness = greater(1 - squashed * squashed, 0);
      own[1 + channel] =
          byColour[channel] * sample.weight * sample.shade.diffuseShare * kColourAmplitude * flatness * sqrtf(flatness);
    }
    const float near = sample.distance < loss.nearDistance ? sample.distance / loss.nearDistance : 1;
    byWeight += loss.floaters * (1 - near);
    if (loss.distortion > 0) {
      const float depth = depthOf(sample);
      byWeight += 2 * loss.distortion * (depth * (state.result.alpha - 2 * weightBehind) - moment + 2 * momentBehind);
      weightBehind += sample.weight;
      momentBehind += sample.weight * depth;
    }
    own[0] = kDensityGain * sample.thickness * (sample.transmittance * byWeight - lossBehind);
    lossBehind += sample.weight * byWeight;

    const float scale = target.weight * near * near / loss.gradientScale, pull = loss.viewTerms * sample.weight;
    for (const float derivative : own) size += derivative * derivative;
    const float chance =
        lesser(scale * (sqrtf(size + byHighlight * byHighlight * (1 - sample.shade.diffuseShare)) + pull), 1);
    if (!(nextUniform(rng) < chance)) continue;
    const float* outputs = samples.outputs + index * kRadianceOutputs;
    float derivatives[kRadianceOutputs];
    for (int output = 0; output < kFirstViewTerm; ++output) derivatives[output] = own[output] * (scale / chance);
    for (int axis = 0; axis < 3; ++axis)
      derivatives[kFirstViewTerm + axis] =
          ((own[1] + own[2] + own[3]) * ray.direction[axis] + pull * outputs[kFirstViewTerm + axis]) * (scale / chance);
    for (int lobe = 0; lobe < kLobes; ++lobe) {
      const int first = kFirstLobe + 4 * lobe;
      const float byOdds = (byHighlight + pull) * sample.shade.highlights[lobe] * (scale / chance),
                  blunt = 1 / sharpnessOf(outputs + first);
      derivatives[first] = kLobeGain * byOdds;
      for (int axis = 0; axis < 3; ++axis)
        derivatives[first + 1 + axis] =
            kSharpnessGain * byOdds * (ray.direction[axis] - outputs[first + 1 + axis] * blunt);
    }
    learn(samples.positions + 3 * index, derivatives);
  }
}

}  // namespace skewfield
