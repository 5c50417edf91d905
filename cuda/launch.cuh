#pragma once

#include "cuda/tile.cuh"

namespace skewfield::cuda {

__device__ __forceinline__ size_t globalIndex() { return size_t{blockIdx.x} * kThreads + threadIdx.x; }

inline unsigned blocksFor(size_t items, size_t perBlock) {
  return static_cast<unsigned>((items + perBlock - 1) / perBlock);
}

template <typename... Parameters, typename... Arguments>
void launch(void (*kernel)(Parameters...), dim3 blocks, size_t sharedBytes, const Stream& stream,
            const Arguments&... arguments) {
  cudaLaunchConfig_t config{};
  config.gridDim = blocks;
  config.blockDim = dim3(kThreads);
  config.dynamicSmemBytes = sharedBytes;
  config.stream = stream.get();
  check(onTheCard([&] { return cudaLaunchKernelEx(&config, kernel, arguments...); }), "starting a kernel");
}

}  // namespace skewfield::cuda
