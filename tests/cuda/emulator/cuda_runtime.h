#pragma once
// A test-only stand-in for the CUDA runtime and language, so that the real kernels and their launch code run on
// the host. It has only what cuda/ uses. docs/cuda.md says what it can and cannot show.

#include <cmath>
#include <cstddef>
#include <functional>
#include <set>
#include <tuple>

#include "tests/cuda/emulator/block.hpp"

#define __global__
#define __device__
#define __shared__
#define __grid_constant__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define __align__(bytes) __attribute__((aligned(bytes)))
#define CUDART_VERSION 13000

enum cudaError_t {
  cudaSuccess,
  cudaErrorInvalidValue,
  cudaErrorMemoryAllocation,
  cudaErrorInvalidConfiguration,
  cudaErrorStubLibrary,
  cudaErrorInsufficientDriver,
  cudaErrorNoDevice,
  cudaErrorLaunchFailure
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
constexpr unsigned cudaStreamNonBlocking = 1, cudaEventDisableTiming = 2;

using cudaStream_t = struct EmulatedStream*;
using cudaEvent_t = struct EmulatedEvent*;

struct cudaDeviceProp {
  char name[256];
  int major, minor, multiProcessorCount;
};

struct cudaLaunchConfig_t {
  dim3 gridDim, blockDim;
  size_t dynamicSmemBytes;
  cudaStream_t stream;
};

const char* cudaGetErrorString(cudaError_t error);
cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceSynchronize();
cudaError_t cudaMalloc(void** memory, size_t bytes);
cudaError_t cudaMallocHost(void** memory, size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventSynchronize(cudaEvent_t event);

namespace emulator {

/// The pretended machine, for tests to change, and counts of what was asked of it.
struct Machine {
  int driver = CUDART_VERSION, cards = 1, capability = 86;
  size_t memory = size_t{1} << 30;
  bool corruptsDownloads = false, failsLaunches = false;
  long failsAtLaunch = -1;  ///< from this one on, every launch and wait fails, as on a card that is lost
  long allocations = 0, hostWaits = 0, launches = 0, kernelsRun = 0;
  size_t bytesUp = 0, bytesDown = 0;
  std::set<const void*> kernels;  ///< that have been launched
};
inline Machine machine;

/// Puts the usual machine back, and drops the work that is queued.
void reset();

cudaError_t enqueueKernel(const cudaLaunchConfig_t& config, const void* kernel, std::function<void()> thread);

}  // namespace emulator

template <typename... Parameters, typename... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               const Arguments&... arguments) {
  static_assert((sizeof(Parameters) + ...) <= 4096, "a kernel's parameters are limited to 4 KB");
  return emulator::enqueueKernel(
      *config, reinterpret_cast<const void*>(kernel),
      [kernel, copies = std::tuple<Parameters...>(arguments...)] { std::apply(kernel, copies); });
}

inline void __syncthreads() { emulator::waitForBlock(); }
inline void __syncwarp() { emulator::waitForWarp(); }

/// Fibres switch only where they wait, so a plain addition is atomic.
template <typename T>
T atomicAdd(T* address, T value) {
  const T old = *address;
  *address = old + value;
  return old;
}

inline void atomicOr(unsigned* address, unsigned bits) { *address |= bits; }

inline float __shfl_xor_sync(unsigned mask, float value, int flipped) {
  emulator::require(mask == ~0U, "only shuffles of a whole warp are emulated");
  float* exchange = emulator::warpExchange();
  exchange[emulator::lane()] = value;
  __syncwarp();
  const float result = exchange[emulator::lane() ^ flipped];
  __syncwarp();
  return result;
}
