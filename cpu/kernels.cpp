#include "cpu/kernels.hpp"

#include <algorithm>
#include <memory>
#include <utility>

// Highway compiles the rest of this file once per instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "cpu/encoding-inl.hpp"
#include "cpu/network-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

int wholeBlocks(int count) { return (count + kBlock - 1) / kBlock * kBlock; }

void loadPlane(const float* plane, int count, Row& row) {
  if (count == kTile) {
    for (int at = 0; at < kTile; at += kLanes) store(load(plane + at), row.at + at);
    return;
  }
  std::copy_n(plane, count, row.at);
  std::fill(row.at + count, row.at + wholeBlocks(count), 0.0F);
}

void loadPositions(const SampleRun& samples, Tile& tile) {
  for (int axis = 0; axis < samples.layout.dims; ++axis)
    loadPlane(samples.plane(axis), samples.count, tile.positions[axis]);
}

void interleave(const Row* rows, int width, int count, float* to) {
  for (int row = 0; row < width; ++row) {
    for (int sample = 0; sample < count; ++sample) to[sample * width + row] = rows[row].at[sample];
  }
}

void encode(const Field& field, const float* points, int count) {
  Tile& tile = threadTile();
  const int dims = field.dims();
  for (int axis = 0; axis < dims; ++axis) {
    float* row = tile.positions[axis].at;
    for (int sample = 0; sample < count; ++sample) row[sample] = points[sample * dims + axis];
    std::fill(row + count, row + wholeBlocks(count), 0.0F);
  }
  encodeTile(field, wholeBlocks(count), tile);
}

void evaluate(const Field& field, const float* points, int count, float* values, float* gradients) {
  Tile& tile = threadTile();
  const int padded = wholeBlocks(count);
  encode(field, points, count);
  Row* outputs = forwardNetwork(field, padded, tile);
  interleave(outputs, field.outputs(), count, values);
  if (gradients == nullptr) return;
  for (int output = 0; output < field.outputs(); ++output)
    std::fill_n(outputs[output].at, padded, output == 0 ? 1.0F : 0.0F);
  backwardNetwork(field, padded, tile, nullptr, tile.deltas[0]);
  findPositionGradients(field, padded, tile.deltas[0], tile);
  interleave(tile.positionGradients, field.dims(), count, gradients);
}

/// Replaces the outputs with lossSlope. Padding samples have no weight.
void differentiateLoss(const SampleRun& samples, std::optional<float> tolerance, float lossScale, Row* outputs) {
  Row weights, tolerances, targets;
  for (int output = 0; output < samples.layout.outputs && !tolerance; ++output) {
    loadPlane(samples.plane(samples.layout.target(output)), samples.count, targets);
    for (int at = 0; at < wholeBlocks(samples.count); at += kLanes)
      store(load(targets.at + at) * splat(lossScale), outputs[output].at + at);
  }
  if (!tolerance) return;
  loadPlane(samples.plane(samples.layout.weight()), samples.count, weights);
  loadPlane(samples.plane(samples.layout.tolerance()), samples.count, tolerances);
  for (int output = 0; output < samples.layout.outputs; ++output) {
    loadPlane(samples.plane(samples.layout.target(output)), samples.count, targets);
    for (int at = 0; at < wholeBlocks(samples.count); at += kLanes) {
      const Floats error = load(outputs[output].at + at) - load(targets.at + at);
      const Floats slope = hn::Clamp(error / (load(tolerances.at + at) + splat(*tolerance)), splat(-1), splat(1));
      store(slope * load(weights.at + at) * splat(lossScale), outputs[output].at + at);
    }
  }
}

void forwardBackward(const Field& field, const SampleRun& samples, std::optional<float> tolerance, float lossScale,
                     LaneSum* network, Row* featureDeltas) {
  Tile& tile = threadTile();
  const int padded = wholeBlocks(samples.count);
  loadPositions(samples, tile);
  encodeTile(field, padded, tile);
  differentiateLoss(samples, tolerance, lossScale, forwardNetwork(field, padded, tile));
  backwardNetwork(field, padded, tile, network, featureDeltas);
}

void scatter(const Field& field, size_t level, const SampleRun& samples, const Row* featureDeltas, float* gradients) {
  Tile& tile = threadTile();
  loadPositions(samples, tile);
  const LatticeKernels lattice(field);
  LevelBlocks blocks(field, lattice, level, tile);
  for (int first = 0; first < samples.count; first += kBlock) blocks.scatter(first, featureDeltas, gradients);
}

/// updateParameter on whole vectors, and as it stands on the remainder.
void update(const GroupUpdate& settings, MomentScales scales, const OptimiserRun& arrays) {
  const GroupUpdate group = settings;
  const OptimiserRun run = arrays;
  const Floats zero = hn::Zero(kFloats), step = splat(group.step);
  const Floats learningRate = splat(group.learningRate / std::sqrt(scales.variance));
  size_t at = 0;
  for (; at + kLanes <= run.count; at += kLanes) {
    const Floats gradient = load(run.gradients + at), value = load(run.values + at);
    Floats momentum = hn::MulAdd(splat(kMomentumDecay), load(run.momenta + at), splat(1 - kMomentumDecay) * gradient);
    momentum = hn::IfThenZeroElse(hn::Abs(momentum) < splat(kLeastMomentum), momentum);
    const Floats variance = hn::Max(
        hn::MulAdd(splat(kVarianceDecay), load(run.variances + at), splat(1 - kVarianceDecay) * gradient * gradient),
        splat(kLeastVariance));
    const Floats rate = learningRate * hn::ApproximateReciprocalSqrt(variance);
    const Floats moved = hn::NegMulAdd(rate, momentum * splat(scales.momentum), value);
    const Floats shrink = hn::Min(rate * splat(group.penalty) * hn::ApproximateReciprocal(step + hn::Abs(value)),
                                  splat(kMostShrink * group.learningRate));
    Floats next = hn::CopySignToAbs(hn::Max(hn::Abs(moved) - shrink, zero), moved);
    if (group.frozenShare > 0) {
      const Words order =
          hn::ShiftRight<8>(hn::Iota(kWords, run.index + static_cast<uint32_t>(at)) * hn::Set(kWords, keyStride(0)));
      const Floats share =
          hn::ConvertTo(kFloats, hn::BitCast(hn::RebindToSigned<decltype(kFloats)>(), order)) * splat(0x1p-24F);
      next = hn::IfThenElse(share < splat(group.frozenShare), hn::Round(value / step) * step, next);
    }
    store(next, run.values + at);
    store(zero, run.gradients + at);
    store(momentum, run.momenta + at);
    store(variance, run.variances + at);
  }
  for (; at < run.count; ++at) {
    updateParameter(group, scales, run.index + static_cast<uint32_t>(at), std::exchange(run.gradients[at], 0.0F),
                    run.values[at], run.momenta[at], run.variances[at]);
  }
}

}  // namespace

const Kernels* targetKernels() {
  static const Kernels kernels{hwy::TargetName(HWY_TARGET), evaluate, encode, forwardBackward, scatter, update};
  return &kernels;
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetKernels);

const Kernels& bestKernels() { return *HWY_DYNAMIC_DISPATCH(targetKernels)(); }

Tile& threadTile() {
  thread_local const auto tile = std::make_unique<Tile>();
  return *tile;
}

}  // namespace skewfield::cpu
#endif
