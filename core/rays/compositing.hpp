#pragma once
// From a field's outputs to the light along a ray, and from a ray's error back to them. For host and device code.
//
// Colours are in the photos' own encoding, from 0 to 1, and premultiplied once composited.

#include "core/lattice/hashing.hpp"
#include "core/rays/highlights.hpp"

namespace skewfield {

/// A ray ends once less than this share of the light gets through; its last sample takes the rest.
constexpr float kMinTransmittance = 0.005F;
/// A sample at the shell's far edge is opaque, so that no fog is needed to fill the background.
constexpr float kHorizonThickness = 20;

/// How much a sample's colour and features count, beside its density, toward its chance of being learned from.
constexpr float kFeatureShare = 0.25F;

/// Light that is off by this share of its depth, beyond the play, costs the most, so a wrong match can be outvoted.
constexpr float kWrongDepth = 0.07F;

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
  /// Of the samples by their weights: 1, the plain colour, and the features.
  float sums[kRadianceOutputs];
  float distance, transmittance, photon;
  int last;            ///< the latest of its samples to be composited, or -1
  int first, waiting;  ///< its samples that are with the network
};

/// What the backward pass needs of a sample.
struct SampleState {
  float distance, transmittance, thickness, weight;
  int previous;
};

struct SampleArrays {
  float* positions;
  float* outputs;  ///< once composited, a sample's begin with 1 and its plain colour
  SampleState* states;
  int width;  ///< outputs to a sample: kRadianceOutputs, or kHighlightOutputs
};

SKEWFIELD_PORTABLE RayState startOf(const MediumView& medium, const Ray& ray) {
  uint32_t rng = ray.seed;
  const float distance = ray.start + ray.jitter * medium.step * RayPoint(medium.shell, ray, ray.start).worldPerField;
  return {{{0, 0, 0}, 0, {-1, -1, -1}, 0}, {}, distance, 1, ray.seed == 0 ? 0.5F : nextUniform(rng), -1, 0, 0};
}

SKEWFIELD_PORTABLE void addSample(float* __restrict__ outputs, float weight, float* __restrict__ sums) {
  float first[kFirstFeature];
  for (int at = 0; at < kFirstFeature; ++at) first[at] = squashed(outputs[at]);
  first[0] = 1;
  for (int at = 0; at < kFirstFeature; ++at) sums[at] += weight * (outputs[at] = first[at]);
  for (int at = kFirstFeature; at < kRadianceOutputs; ++at) sums[at] += weight * outputs[at];
}

/// Takes a ray through one of its samples, which lets this share of the light pass. It leaves the sums to the caller.
SKEWFIELD_PORTABLE void passThrough(RayState& state, SampleArrays samples, int index, float share) {
  SampleState& sample = samples.states[index];
  const float through = state.transmittance * share;
  sample.transmittance = through < kMinTransmittance ? 0 : through;
  sample.weight = state.transmittance - sample.transmittance;
  sample.previous = state.last;
  if (state.transmittance > state.photon && sample.transmittance <= state.photon) {
    for (int axis = 0; axis < 3; ++axis) state.result.hit[axis] = samples.positions[3 * index + axis];
  }
  state.transmittance = sample.transmittance;
  state.last = index;
}

/// The colour of a sample of format 1.
SKEWFIELD_PORTABLE void addShade(const float* outputs, const Ray& ray, float weight, float* sums) {
  const Shade shade = shadeOf(outputs, ray.direction);
  for (int channel = 0; channel < 3; ++channel) sums[kFirstColour + channel] += weight * shade.colour(channel);
}

SKEWFIELD_PORTABLE void takeResult(RayState& state) {
  state.result.alpha = 1 - state.transmittance;
  for (int channel = 0; channel < 3; ++channel) state.result.colour[channel] = state.sums[kFirstColour + channel];
}

/// Adds the ray's waiting samples to it. False once it needs no more.
SKEWFIELD_PORTABLE bool composite(const MediumView& medium, const Ray& ray, RayState& state, SampleArrays samples) {
  state.result.samples += state.waiting;
  for (int index = state.first; index < state.first + state.waiting && state.transmittance > 0; ++index) {
    float* outputs = samples.outputs + index * samples.width;
    SampleState& sample = samples.states[index];
    const bool horizon = medium.shell > 0 && sample.distance >= ray.end;
    sample.thickness = horizon ? kHorizonThickness : densityOf(outputs) * medium.step;
    passThrough(state, samples, index, expf(-sample.thickness));
    if (samples.width == kHighlightOutputs) {
      addShade(outputs, ray, sample.weight, state.sums);
    } else {
      addSample(outputs, sample.weight, state.sums);
    }
  }
  state.waiting = 0;
  takeResult(state);
  return state.transmittance > 0 && state.distance < ray.end;
}

struct RayTarget {
  float colour[3], alpha, weight;
};

/// The loss of a ray is its squared error on a white ground and on a black one, averaged, plus these.
struct RayLoss {
  float distortion = 0;  ///< on light that is spread along the ray (Barron et al.'s distortion loss)
  /// On the square of what the shader adds, which keeps the plain colour near the mean of those seen.
  float sheen = 0;
  float nearDistance = 0;  ///< samples nearer than this learn less (Philip and Deschaintre, 2023)
  float floaters = 0;      ///< on light that ends nearer than that
  float depth = 0;         ///< on light that ends away from where its ray expects
  float depthPlay = 0;     ///< the share of that depth within which it costs nothing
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

/// Walks a finished ray backward, given the loss's derivative for each of its sums. Calls `mark(cell)` for the cells in
/// use, and `learn(position, derivatives)` for the samples to learn from, with the loss's derivative for each output in
/// units of `loss.gradientScale`.
template <typename Mark, typename Learn>
SKEWFIELD_PORTABLE void differentiate(const MediumView& medium, const Ray& ray, float rayWeight, const RayLoss& loss,
                                      const RayState& state, const float* bySums, SampleArrays samples, Mark mark,
                                      Learn learn) {
  const auto depthOf = [](const SampleState& sample) { return -4 / (sample.distance + 1); };
  float moment = 0, weightBehind = 0, momentBehind = 0, lossBehind = 0, pull = 0;
  for (int at = kFirstColour; at < kRadianceOutputs; ++at) pull += kFeatureShare * bySums[at] * bySums[at];
  for (int index = state.last; index >= 0 && loss.distortion > 0; index = samples.states[index].previous)
    moment += samples.states[index].weight * depthOf(samples.states[index]);

  uint32_t rng = ~ray.seed;
  for (int index = state.last; index >= 0; index = samples.states[index].previous) {
    const SampleState& sample = samples.states[index];
    const float* outputs = samples.outputs + index * kRadianceOutputs;
    if (sample.weight > loss.markDensity * medium.step) mark(cellIndex(medium.side, samples.positions + 3 * index));
    // Four sums, so that the compiler may use SIMD.
    float parts[4] = {};
    for (int at = 0; at < kRadianceOutputs; at += 4) {
      for (int lane = 0; lane < 4; ++lane) parts[lane] += bySums[at + lane] * outputs[at + lane];
    }
    const float near = sample.distance < loss.nearDistance ? sample.distance / loss.nearDistance : 1;
    float byWeight = (parts[0] + parts[1]) + (parts[2] + parts[3]) + loss.floaters * (1 - near);
    if (ray.expected > 0)
      byWeight +=
          loss.depth * lesser(greater(fabsf(sample.distance * ray.expected - 1) - loss.depthPlay, 0) / kWrongDepth, 1);
    if (loss.distortion > 0) {
      const float depth = depthOf(sample);
      byWeight += 2 * loss.distortion * (depth * (state.result.alpha - 2 * weightBehind) - moment + 2 * momentBehind);
      weightBehind += sample.weight;
      momentBehind += sample.weight * depth;
    }
    const float byDensity = kDensityGain * sample.thickness * (sample.transmittance * byWeight - lossBehind);
    lossBehind += sample.weight * byWeight;

    const float scale = rayWeight * near * near / loss.gradientScale;
    const float chance = lesser(scale * sqrtf(byDensity * byDensity + pull * sample.weight * sample.weight), 1);
    if (!(nextUniform(rng) < chance)) continue;
    float derivatives[kRadianceOutputs];
    for (int at = 0; at < kRadianceOutputs; ++at) derivatives[at] = bySums[at] * (sample.weight * scale / chance);
    derivatives[0] = byDensity * scale / chance;
    for (int at = kFirstColour; at < kFirstFeature; ++at) derivatives[at] *= squashSlope(outputs[at]);
    learn(samples.positions + 3 * index, derivatives);
  }
}

}  // namespace skewfield
