#pragma once

#include <bit>
#include <cstdint>

// Marks maths that is written once and compiled for both the host and a CUDA device.
#ifdef __CUDACC__
#define SKEWFIELD_PORTABLE __host__ __device__ __forceinline__
#else
#define SKEWFIELD_PORTABLE inline
#endif

// The same, for maths inside a loop that the compiler is to turn into SIMD code. One call left in would prevent that.
#ifdef __CUDACC__
#define SKEWFIELD_LANEWISE SKEWFIELD_PORTABLE
#define SKEWFIELD_INLINE_LAMBDA
#else
#define SKEWFIELD_LANEWISE inline __attribute__((always_inline))
#define SKEWFIELD_INLINE_LAMBDA __attribute__((always_inline))
#endif

namespace skewfield {

SKEWFIELD_PORTABLE int countOnes(uint64_t bits) {
#ifdef __CUDA_ARCH__
  return __popcll(bits);
#else
  return std::popcount(bits);
#endif
}

}  // namespace skewfield
