#include "cuda/runtime.hpp"

#include "core/base/error.hpp"

namespace skewfield::cuda {
namespace {

thread_local cudaError_t postponed = cudaSuccess;

}  // namespace

void check(cudaError_t result, const char* doing) {
  const cudaError_t earlier = std::exchange(postponed, cudaSuccess);
  if (result == cudaSuccess) {
    result = earlier;
    doing = "releasing a resource";
  }
  if (result == cudaErrorMemoryAllocation) {
    throw DeviceError(
        "the GPU ran out of memory while {}; lower --quality, close other programs that use it, or use --device cpu",
        doing);
  }
  if (result != cudaSuccess)
    throw DeviceError("the GPU failed while {}: {}; --device cpu does without it", doing, cudaGetErrorString(result));
}

void checkLater(cudaError_t result) noexcept {
  if (postponed == cudaSuccess) postponed = result;
}

void* allocate(Place place, size_t bytes) {
  void* memory = nullptr;
  check(onTheCard([&] { return place == Place::Device ? cudaMalloc(&memory, bytes) : cudaMallocHost(&memory, bytes); }),
        fmt::format("taking {:.1f} MB", static_cast<double>(bytes) / 1e6).c_str());
  return memory;
}

void release(Place place, void* memory) noexcept {
  checkLater(onTheCard(cudaDeviceSynchronize));
  checkLater(onTheCard([&] { return place == Place::Device ? cudaFree(memory) : cudaFreeHost(memory); }));
}

}  // namespace skewfield::cuda
