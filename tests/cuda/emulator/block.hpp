#pragma once
// Runs a kernel's threads as fibres, a block at a time.

#include <cstddef>
#include <functional>

struct dim3 {
  dim3(unsigned width = 1, unsigned height = 1) : x(width), y(height) {}
  unsigned x, y;
};

inline dim3 threadIdx, blockIdx, gridDim;

namespace emulator {

constexpr int kWarpSize = 32;
constexpr size_t kMaxSharedBytes = size_t{48} * 1024;

/// Blocks, warps and lanes take turns in a shuffled order, and a warp runs as far ahead as the barriers allow.
/// Shared memory starts as NaNs, and AddressSanitizer guards what lies past `sharedBytes`.
void runGrid(dim3 blocks, unsigned threads, size_t sharedBytes, const std::function<void()>& thread);

void waitForBlock();
/// `together`, if given, runs once when all the lanes have come, and before any goes on.
void waitForWarp(void (*together)() = nullptr);
inline int lane() { return static_cast<int>(threadIdx.x) % kWarpSize; }
/// A float for each lane, through which those of the running warp pass values.
float* warpExchange();

[[noreturn]] void fail(const char* rule);
inline void require(bool holds, const char* rule) {
  if (!holds) fail(rule);
}

}  // namespace emulator
