#include "cuda/kernels.hpp"

#include <algorithm>

#include "core/field/symbol_loss.hpp"
#include "cuda/encoding.cuh"
#include "cuda/launch.cuh"
#include "cuda/network.cuh"

namespace skewfield::cuda {
namespace {

/// Derivatives are this much larger inside the network, clear of the halves' denormal range.
constexpr float kDeltaScale = 64;

/// A ray's derivatives are 1 or more already, and need the headroom.
SKEWFIELD_PORTABLE float deltaScaleOf(const BatchView& batch) { return batch.gradientScale > 0 ? 1 : kDeltaScale; }

/// The parameter that an entry of the padded layout stands for, or -1 for padding.
__device__ __forceinline__ int parameterIndex(const FieldView& field, int padded) {
  int index = field.layerCount - 1;
  while (padded < field.layers[index].padded) --index;
  const LayerView& view = field.layers[index];
  const int at = padded - view.padded, row = at / view.inputs, column = at % view.inputs;
  const int bias = at - view.outputs * view.inputs;
  if (bias >= 0) return bias < view.layer.outputs ? static_cast<int>(view.layer.biases) + bias : -1;
  const bool real = row < view.layer.outputs && column < view.layer.inputs;
  return real ? static_cast<int>(view.layer.weights) + row * view.layer.inputs + column : -1;
}

__global__ void padWeights(const __grid_constant__ FieldView field) {
  const auto padded = static_cast<int>(globalIndex());
  if (padded >= field.paddedSize) return;
  const int parameter = parameterIndex(field, padded);
  splitInto(parameter < 0 ? 0 : field.parameters[parameter], field.highWeights[padded], field.lowWeights[padded]);
}

__global__ void __launch_bounds__(kThreads, kBlocksPerProcessor)
    evaluate(const __grid_constant__ FieldView field, const float* points, const PointRun* run, uint32_t capacity,
             float* values, float* gradients) {
  const Tile tile;
  const uint32_t begin = run != nullptr ? run->first : 0;
  const uint32_t end = run != nullptr && begin + run->count < capacity ? begin + run->count : capacity;
  for (uint32_t first = begin + blockIdx.x * kTile; first < end; first += gridDim.x * kTile) {
    const size_t sample = first + laneIndex();
    const PointView point{sample < end ? points + sample * field.dims : nullptr, 1};
    encodeTile(field, point, tile);
    forwardNetwork(field, tile);
    for (int output = warpIndex(); output < kMaxOutputs; output += kWarps) {
      const int row = field.rowCount - kMaxOutputs + output;
      if (sample < end && output < field.outputs) values[sample * field.outputs + output] = tile.get(row, laneIndex());
      tile.set(row, laneIndex(), output == 0 ? kDeltaScale : 0);
    }
    __syncthreads();
    if (gradients == nullptr) continue;
    backwardNetwork(field, tile, nullptr);
    writePointGradient(field, point, tile, 1 / kDeltaScale, gradients + sample * field.dims);
    __syncthreads();
  }
}

/// A symbol's loss needs all of a sample's outputs at once, so one warp does it.
__device__ __forceinline__ void differentiateSymbols(const FieldView& field, const BatchView& batch, PointView sample,
                                                     const Tile& tile) {
  if (warpIndex() > 0) return;
  const int first = field.rowCount - kMaxOutputs;
  float outputs[kSymbolOutputs] = {};
  if (sample.first != nullptr) {
    const auto read = [&](int plane) { return sample.first[plane * sample.stride]; };
#pragma unroll
    for (int output = 0; output < kSymbolOutputs; ++output) outputs[output] = tile.get(first + output, laneIndex());
    differentiateSymbol({read(batch.layout.target(0)), read(batch.layout.target(1)), read(batch.layout.target(2)),
                         read(batch.layout.weight())},
                        outputs);
  }
#pragma unroll
  for (int output = 0; output < kSymbolOutputs; ++output)
    tile.set(first + output, laneIndex(), kDeltaScale * outputs[output]);
}

/// Replaces the outputs with the loss's derivatives. Padding has none.
__device__ __forceinline__ void differentiateLoss(const FieldView& field, const BatchView& batch, PointView sample,
                                                  const Tile& tile) {
  if (batch.symbols) differentiateSymbols(field, batch, sample, tile);
  for (int output = warpIndex(); output < field.outputs && !batch.symbols; output += kWarps) {
    const int row = field.rowCount - kMaxOutputs + output;
    const auto read = [&](int plane) { return sample.first[plane * sample.stride]; };
    const float slope =
        sample.first == nullptr ? 0
        : batch.gradientScale > 0
            ? read(batch.layout.target(output))
            : lossDerivative(tile.get(row, laneIndex()) - read(batch.layout.target(output)),
                             read(batch.layout.weight()), read(batch.layout.tolerance()) + batch.tolerance);
    tile.set(row, laneIndex(), deltaScaleOf(batch) * slope);
  }
  __syncthreads();
}

__global__ void __launch_bounds__(kThreads, kBlocksPerProcessor)
    forwardBackward(const __grid_constant__ FieldView field, BatchView batch, GradientView gradients, float scale) {
  const Tile tile;
  const size_t count = batch.counted != nullptr && *batch.counted < batch.count ? *batch.counted : batch.count;
  for (size_t first = size_t{blockIdx.x} * kTile; first < count; first += size_t{gridDim.x} * kTile) {
    const size_t index = first + laneIndex();
    const PointView sample{index < count ? batch.first + index : nullptr, batch.stride};
    encodeTile(field, sample, tile);
    forwardNetwork(field, tile);
    differentiateLoss(field, batch, sample, tile);
    backwardNetwork(field, tile, gradients.perBlock + size_t{blockIdx.x} * field.paddedSize);
    for (int input = warpIndex(); input < field.dims && batch.byInputs != nullptr && index < count; input += kWarps)
      batch.byInputs[input * batch.stride + index] = tile.get(input, laneIndex());
    scatterTile(field, sample, tile, scale, gradients.parameters);
  }
}

/// Moves the blocks' sums into the network's gradient. Each row of the grid takes a share of the blocks.
__global__ void gatherNetworkGradient(const __grid_constant__ FieldView field, GradientView gradients, float scale) {
  const auto padded = static_cast<int>(globalIndex());
  const int parameter = padded < field.paddedSize ? parameterIndex(field, padded) : -1;
  if (parameter < 0) return;
  float sum = 0;
  for (size_t block = blockIdx.y; block < static_cast<size_t>(gradients.blocks); block += gridDim.y) {
    float& share = gradients.perBlock[block * field.paddedSize + padded];
    sum += share;
    share = 0;
  }
  atomicAdd(gradients.parameters + parameter, scale * sum);
}

__global__ void update(const __grid_constant__ UpdateView view) {
  const size_t at = globalIndex();
  int group = view.groupCount - 1;
  while (at < view.groups[group].offset) --group;
  if (at >= view.groups[group].offset + view.groups[group].count || view.updates[group].waits) return;
  const float start = view.start != nullptr ? view.start[at] : 0;
  float change = view.values[at] - start;
  updateParameter(view.updates[group], view.scales, static_cast<uint32_t>(at), view.gradients[at], change,
                  view.momenta[at], view.variances[at]);
  view.values[at] = start + change;
  view.gradients[at] = 0;
}

}  // namespace

void launchPackWeights(const FieldView& field, const Stream& stream) {
  launch(padWeights, blocksFor(field.paddedSize, kThreads), 0, stream, field);
}

void launchEvaluate(const FieldView& field, const float* points, size_t count, float* values, float* gradients,
                    const Stream& stream) {
  launch(evaluate, blocksFor(count, kTile), tileBytes(field.rowCount), stream, field, points, nullptr,
         static_cast<uint32_t>(count), values, gradients);
}

void launchEvaluate(const FieldView& field, const float* points, const PointRun* run, size_t capacity, int blocks,
                    float* values, const Stream& stream) {
  launch(evaluate, blocks, tileBytes(field.rowCount), stream, field, points, run, static_cast<uint32_t>(capacity),
         values, nullptr);
}

void launchForwardBackward(const FieldView& field, const BatchView& batch, GradientView gradients,
                           const Stream& stream) {
  constexpr size_t kBlocksPerGatherer = 16;
  gradients.blocks = std::min(gradients.blocks, static_cast<int>(blocksFor(batch.count, kTile)));
  const float scale =
      (batch.gradientScale > 0 ? batch.gradientScale : 1 / static_cast<float>(batch.count)) / deltaScaleOf(batch);
  launch(forwardBackward, gradients.blocks, tileBytes(field.rowCount), stream, field, batch, gradients, scale);
  launch(gatherNetworkGradient,
         dim3(blocksFor(field.paddedSize, kThreads), blocksFor(gradients.blocks, kBlocksPerGatherer)), 0, stream, field,
         gradients, scale);
}

void launchUpdate(const UpdateView& view, const Stream& stream) {
  const Group& last = view.groups[view.groupCount - 1];
  launch(update, blocksFor(last.offset + last.count, kThreads), 0, stream, view);
}

}  // namespace skewfield::cuda
