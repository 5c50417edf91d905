#include "cpu/training/kernels.hpp"

#include <algorithm>
#include <utility>

#include "core/field/symbol_loss.hpp"

// Highway compiles the rest of this file once per instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/training/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "cpu/encoding-inl.hpp"
#include "cpu/network-inl.hpp"
#include "cpu/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

void differentiateSymbols(const SampleRun& samples, float lossScale, Row* outputs) {
  const auto target = [&](int index) { return samples.plane(samples.layout.target(index)); };
  for (int at = 0; at < wholeBlocks(samples.count); ++at) {
    float numbers[kSymbolOutputs] = {};
    if (at < samples.count) {
      for (int output = 0; output < kSymbolOutputs; ++output) numbers[output] = outputs[output].at[at];
      differentiateSymbol({target(0)[at], target(1)[at], target(2)[at], samples.plane(samples.layout.weight())[at]},
                          numbers);
    }
    for (int output = 0; output < kSymbolOutputs; ++output) outputs[output].at[at] = lossScale * numbers[output];
  }
}

/// Replaces the outputs with the loss's derivatives. Padding samples have no weight.
void differentiateLoss(const SampleRun& samples, const Batch& batch, Row* outputs) {
  const bool given = batch.gradientScale > 0;
  const float lossScale = given ? batch.gradientScale : 1 / static_cast<float>(batch.count);
  if (batch.symbols) return differentiateSymbols(samples, lossScale, outputs);
  Row weights, tolerances, targets;
  for (int output = 0; output < samples.layout.outputs && given; ++output) {
    loadPlane(samples.plane(samples.layout.target(output)), samples.count, targets);
    for (int at = 0; at < wholeBlocks(samples.count); at += kLanes)
      store(load(targets.at + at) * splat(lossScale), outputs[output].at + at);
  }
  if (given) return;
  loadPlane(samples.plane(samples.layout.weight()), samples.count, weights);
  loadPlane(samples.plane(samples.layout.tolerance()), samples.count, tolerances);
  for (int output = 0; output < samples.layout.outputs; ++output) {
    loadPlane(samples.plane(samples.layout.target(output)), samples.count, targets);
    for (int at = 0; at < wholeBlocks(samples.count); at += kLanes) {
      const Floats error = load(outputs[output].at + at) - load(targets.at + at);
      const Floats slope = hn::Clamp(error / (load(tolerances.at + at) + splat(batch.tolerance)), splat(-1), splat(1));
      store(slope * load(weights.at + at) * splat(lossScale), outputs[output].at + at);
    }
  }
}

/// Calls `use(positions, count, planes)` on whole blocks, with the level's own planes of `features`. The positions are
/// the pool's own, but for a last block that needs padding.
template <typename Use>
HWY_INLINE void forLevelBlocks(const Field& field, size_t level, const SampleRun& samples, Planes features, Use use) {
  const int whole = samples.count / kBlock * kBlock, plane = field.firstFeature(level);
  if (whole > 0) use(Positions{samples.first, samples.stride}, whole, features.from(plane));
  if (whole == samples.count) return;
  Row* padded = threadTile().positions;
  for (int axis = 0; axis < field.dims(); ++axis)
    loadPlane(samples.plane(axis) + whole, samples.count - whole, padded[axis]);
  use(Positions{padded->at}, kBlock, features.from(plane, whole));
}

void encodeLevel(const Field& field, size_t level, const SampleRun& samples, Planes features) {
  LevelBlocks blocks(field, level, threadTile());
  forLevelBlocks(field, level, samples, features,
                 [&](Positions positions, int count, Planes own) HWY_ATTR { blocks.encode(positions, count, own); });
}

void forwardBackward(const Field& field, const SampleRun& samples, const Batch& batch, LaneSum* network,
                     Planes features) {
  Tile& tile = threadTile();
  const bool encoded = !field.levels().empty();
  for (int first = 0; first < samples.count; first += kTile) {
    const SampleRun own = samples.part(first, kTile);
    if (encoded) loadTile(features.from(0, first), field.encodingWidth(), tile.activations[0]);
    for (int input = 0; input < field.dims() && !encoded; ++input)
      loadPlane(own.plane(input), own.count, tile.activations[0][input]);
    differentiateLoss(own, batch, forwardNetwork(field, wholeBlocks(own.count), tile));
    backwardNetwork(field, wholeBlocks(own.count), tile, network, encoded ? tile.activations[0] : nullptr);
    if (encoded) storeTile(tile.activations[0], field.encodingWidth(), features.from(0, first));
  }
}

void scatter(const Field& field, size_t level, const SampleRun& samples, Planes features, float* gradients) {
  LevelBlocks blocks(field, level, threadTile());
  forLevelBlocks(field, level, samples, features, [&](Positions positions, int count, Planes own) HWY_ATTR {
    blocks.scatter(positions, count, own, gradients);
  });
}

void listScatter(const Field& field, size_t level, const SampleRun& samples, Planes features, uint32_t* slots,
                 float* derivatives) {
  LevelBlocks blocks(field, level, threadTile());
  forLevelBlocks(field, level, samples, features, [&](Positions positions, int count, Planes own) HWY_ATTR {
    blocks.listScatter(positions, count, own, slots, derivatives);
  });
}

const Row* backwardTile(const Field& field, int count) {
  Tile& tile = threadTile();
  backwardNetwork(field, wholeBlocks(count), tile, nullptr, tile.deltas[0]);
  return tile.deltas[0];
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
    momentum = hn::IfThenZeroElse(hn::Abs(momentum) < splat(kMinMomentum), momentum);
    const Floats variance = hn::Max(
        hn::MulAdd(splat(kVarianceDecay), load(run.variances + at), splat(1 - kVarianceDecay) * gradient * gradient),
        splat(kMinVariance));
    const Floats rate = learningRate * hn::ApproximateReciprocalSqrt(variance);
    const Floats moved = hn::NegMulAdd(rate, momentum * splat(scales.momentum), value);
    const Floats shrink = hn::Min(rate * splat(group.penalty) * hn::ApproximateReciprocal(step + hn::Abs(value)),
                                  splat(kMaxShrink * group.learningRate));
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

const TrainingKernels* targetTrainingKernels() {
  static const TrainingKernels kernels{encodeLevel, forwardBackward, scatter, listScatter, backwardTile, update};
  return &kernels;
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetTrainingKernels);

const TrainingKernels& bestTrainingKernels() { return *HWY_DYNAMIC_DISPATCH(targetTrainingKernels)(); }

}  // namespace skewfield::cpu
#endif
