#pragma once
// A block's shared memory: a row of numbers, one per sample, for every unit of every layer.

#include "cuda/kernels.hpp"

namespace skewfield::cuda {

constexpr int kLanes = 32;
constexpr int kWarps = 4;
constexpr int kThreads = kLanes * kWarps;
/// A row has its high halves, its low halves, and padding that spreads a matrix's rows over the memory banks.
constexpr int kRowStride = 2 * kTile + kSide;
static_assert(kRowStride * sizeof(__half) % 32 == 0, "WMMA wants each row aligned to 32 bytes");
constexpr int kStagingFloats = kSide * kSide;

extern __shared__ __align__(32) unsigned char sharedMemory[];

__device__ __forceinline__ int laneIndex() { return static_cast<int>(threadIdx.x) % kLanes; }
__device__ __forceinline__ int warpIndex() { return static_cast<int>(threadIdx.x) / kLanes; }

/// One half has 11 bits, and a distance good to 1e-5 of its range needs 17. So a number is kept as two halves.
__device__ __forceinline__ void splitInto(float value, __half& high, __half& low) {
  constexpr float kLargestHalf = 65504;
  value = fminf(fmaxf(value, -kLargestHalf), kLargestHalf);
  const __half rounded = __float2half(value);
  high = rounded;
  low = __float2half(value - __half2float(rounded));
}

constexpr size_t tileBytes(int rows) {
  return sizeof(float) * kWarps * kStagingFloats + sizeof(__half) * kRowStride * rows;
}
static_assert(tileBytes((kMaxHiddenLayers + 1) * kMaxWidth + kMaxOutputs) <= size_t{48} * 1024,
              "every card offers 48 KB");

struct Tile {
  __device__ Tile()
      : staging(reinterpret_cast<float*>(sharedMemory)),
        high(reinterpret_cast<__half*>(sharedMemory + tileBytes(0))),
        low(high + kTile) {}

  __device__ float get(int row, int sample) const {
    return __half2float(high[row * kRowStride + sample]) + __half2float(low[row * kRowStride + sample]);
  }
  __device__ void set(int row, int sample, float value) const {
    splitInto(value, high[row * kRowStride + sample], low[row * kRowStride + sample]);
  }
  /// Scratch space that belongs to one warp.
  __device__ float* stagingOf(int warp) const { return staging + warp * kStagingFloats; }

  float* staging;
  __half *high, *low;
};

}  // namespace skewfield::cuda
