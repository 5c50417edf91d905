#pragma once
// The network on tensor cores. A block's warps share out each layer's 16-by-16 matrices, and activations never
// leave shared memory. After Müller et al., "Real-time Neural Radiance Caching for Path Tracing" (2021).

#include <mma.h>

#include "cuda/tile.cuh"

namespace skewfield::cuda {

namespace wmma = nvcuda::wmma;
using Sums = wmma::fragment<wmma::accumulator, kSide, kSide, kSide, float>;

/// A strip of split numbers, 16 wide, along which a product's inner sum runs.
template <typename Use, typename Order>
struct Strip {
  using Fragment = wmma::fragment<Use, kSide, kSide, kSide, __half, Order>;

  const __half *high, *low;
  int stride;
  int advance;  ///< from one 16-by-16 matrix to the next
};

/// Three products make up the split one; low times low is below a float's rounding.
template <typename Left, typename Right>
__device__ __forceinline__ void addProduct(Sums& sums, const Left& left, const Right& right, int length) {
  for (int at = 0; at < length / kSide; ++at) {
    typename Left::Fragment leftHigh, leftLow;
    typename Right::Fragment rightHigh, rightLow;
    wmma::load_matrix_sync(leftHigh, left.high + at * left.advance, left.stride);
    wmma::load_matrix_sync(leftLow, left.low + at * left.advance, left.stride);
    wmma::load_matrix_sync(rightHigh, right.high + at * right.advance, right.stride);
    wmma::load_matrix_sync(rightLow, right.low + at * right.advance, right.stride);
    wmma::mma_sync(sums, leftLow, rightHigh, sums);
    wmma::mma_sync(sums, leftHigh, rightLow, sums);
    wmma::mma_sync(sums, leftHigh, rightHigh, sums);
  }
}

/// Multiplies `length` rows of the tile, from `firstRow` on, by `weightsFor(row)`, and hands each of the `rows` by
/// kTile results to `finish(row, sample, sum)`.
template <typename WeightsFor, typename Finish>
__device__ __forceinline__ void multiplyTile(const Tile& tile, int rows, int firstRow, int length,
                                             WeightsFor weightsFor, Finish finish) {
  constexpr int kAcross = kTile / kSide;
  float* staging = tile.stagingOf(warpIndex());
  for (int matrix = warpIndex(); matrix < rows / kSide * kAcross; matrix += kWarps) {
    const int row = matrix / kAcross * kSide, sample = matrix % kAcross * kSide, start = firstRow * kRowStride + sample;
    Sums sums;
    wmma::fill_fragment(sums, 0.0F);
    addProduct(
        sums, weightsFor(row),
        Strip<wmma::matrix_b, wmma::row_major>{tile.high + start, tile.low + start, kRowStride, kSide * kRowStride},
        length);
    // Which lane holds which sum is unspecified, so they go through memory.
    wmma::store_matrix_sync(staging, sums, kSide, wmma::mem_row_major);
    __syncwarp();
    for (int at = laneIndex(); at < kStagingFloats; at += kLanes)
      finish(row + at / kSide, sample + at % kSide, staging[at]);
    __syncwarp();
  }
  __syncthreads();
}

/// From the tile's first rows, the encoding, to its last, the outputs.
__device__ __forceinline__ void forwardNetwork(const FieldView& field, const Tile& tile) {
  for (int index = 0; index < field.layerCount; ++index) {
    const LayerView& view = field.layers[index];
    const bool hidden = index + 1 < field.layerCount;
    const auto weightsFor = [&](int row) {
      const int start = view.padded + row * view.inputs;
      return Strip<wmma::matrix_a, wmma::row_major>{field.highWeights + start, field.lowWeights + start, view.inputs,
                                                    kSide};
    };
    multiplyTile(tile, view.outputs, view.inputRow, view.inputs, weightsFor, [&](int row, int sample, float sum) {
      if (row < view.layer.outputs) sum += field.parameters[view.layer.biases + row];
      tile.set(view.inputRow + view.inputs + row, sample, hidden ? fmaxf(sum, 0) : sum);
    });
  }
}

/// Adds the products of a layer's output derivatives and its inputs, summed over the tile, to a padded gradient.
__device__ __forceinline__ void addLayerGradient(const LayerView& view, const Tile& tile, float* gradient) {
  const int deltaRow = view.inputRow + view.inputs, across = view.inputs / kSide;
  for (int matrix = warpIndex(); matrix < view.outputs / kSide * across; matrix += kWarps) {
    const int row = matrix / across * kSide, column = matrix % across * kSide;
    const int deltas = (deltaRow + row) * kRowStride, inputs = (view.inputRow + column) * kRowStride;
    float* total = gradient + view.padded + row * view.inputs + column;
    Sums sums;
    wmma::load_matrix_sync(sums, total, view.inputs, wmma::mem_row_major);
    addProduct(sums, Strip<wmma::matrix_a, wmma::row_major>{tile.high + deltas, tile.low + deltas, kRowStride, kSide},
               Strip<wmma::matrix_b, wmma::col_major>{tile.high + inputs, tile.low + inputs, kRowStride, kSide}, kTile);
    wmma::store_matrix_sync(total, sums, view.inputs, wmma::mem_row_major);
  }
  for (int row = warpIndex(); row < view.layer.outputs; row += kWarps) {
    float sum = tile.get(deltaRow + row, laneIndex());
    for (int laneMask = kLanes / 2; laneMask > 0; laneMask /= 2) sum += __shfl_xor_sync(~0U, sum, laneMask);
    if (laneIndex() == 0) gradient[view.padded + view.outputs * view.inputs + row] += sum;
  }
  __syncthreads();
}

/// From derivatives in place of the outputs, replaces each layer's inputs with theirs. `gradient` may be null.
__device__ __forceinline__ void backwardNetwork(const FieldView& field, const Tile& tile, float* gradient) {
  for (int index = field.layerCount - 1; index >= 0; --index) {
    const LayerView& view = field.layers[index];
    if (gradient != nullptr) addLayerGradient(view, tile, gradient);
    const auto transposedFor = [&](int row) {
      const int start = view.padded + row;
      return Strip<wmma::matrix_a, wmma::col_major>{field.highWeights + start, field.lowWeights + start, view.inputs,
                                                    kSide * view.inputs};
    };
    multiplyTile(tile, view.inputs, view.inputRow + view.inputs, view.outputs, transposedFor,
                 [&](int row, int sample, float sum) {
                   const bool passes = index == 0 || tile.get(view.inputRow + row, sample) > 0;
                   tile.set(view.inputRow + row, sample, passes ? sum : 0);
                 });
  }
}

}  // namespace skewfield::cuda
