// Streams run as late as they may: only when the host waits for them. A missing wait therefore gives a wrong
// result. Device memory is poisoned while the host runs, and starts as NaNs.
#include <cuda_runtime.h>
#include <sanitizer/asan_interface.h>

#include <cstdlib>
#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

struct EmulatedStream {
  std::deque<std::function<void()>> queue;
  size_t done = 0;

  size_t end() const { return done + queue.size(); }
  void runUntil(size_t position) {
    while (done < position) {
      const auto work = std::move(queue.front());
      queue.pop_front();
      ++done;
      work();
    }
  }
};

struct EmulatedEvent {
  cudaStream_t stream = nullptr;
  size_t position = 0;

  void waitUntilRecorded() const {
    if (stream != nullptr) stream->runUntil(position);
  }
};

namespace emulator {
namespace {

using Allocations = std::map<const char*, size_t>;

/// Only the first card is emulated, and work that goes to another is refused.
thread_local int currentDevice = 0;
std::mutex mutex;
Allocations onDevice, pinned;
/// Never freed, because an event may outlive its stream.
std::deque<EmulatedStream> streams;

bool holds(const Allocations& allocations, const void* memory, size_t bytes) {
  const auto* first = static_cast<const char*>(memory);
  auto found = allocations.upper_bound(first);
  return found != allocations.begin() && (--found, first + bytes <= found->first + found->second);
}

void dropQueuedWork() {
  for (EmulatedStream& stream : streams) stream.done += std::exchange(stream.queue, {}).size();
}

bool isLost() { return machine.launches == machine.failsAtLaunch; }

template <typename Work>
cudaError_t waitFor(Work work) {
  const std::scoped_lock lock(mutex);
  ++machine.hostWaits;
  if (isLost()) {
    dropQueuedWork();
    return cudaErrorLaunchFailure;
  }
  for (const auto& [memory, bytes] : onDevice) __asan_unpoison_memory_region(memory, bytes);
  work();
  for (const auto& [memory, bytes] : onDevice) __asan_poison_memory_region(memory, bytes);
  return cudaSuccess;
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
  const std::scoped_lock lock(mutex);
  stream->queue.push_back(std::move(work));
  return cudaSuccess;
}

cudaError_t allocate(Allocations& allocations, void** memory, size_t bytes) {
  const std::scoped_lock lock(mutex);
  size_t total = bytes;
  for (const auto& allocation : allocations) total += allocation.second;
  if (currentDevice != 0) return cudaErrorInvalidValue;
  if (total > machine.memory || posix_memalign(memory, 256, bytes) != 0) return cudaErrorMemoryAllocation;
  ++machine.allocations;
  std::memset(*memory, 0xff, bytes);
  allocations[static_cast<char*>(*memory)] = bytes;
  if (&allocations == &onDevice) __asan_poison_memory_region(*memory, bytes);
  return cudaSuccess;
}

cudaError_t release(Allocations& allocations, void* memory) {
  const std::scoped_lock lock(mutex);
  if (allocations.erase(static_cast<char*>(memory)) == 0) return cudaErrorInvalidValue;
  std::free(memory);
  return cudaSuccess;
}

bool isIn(const Allocations& allocations, const void* memory, size_t bytes) {
  const std::scoped_lock lock(mutex);
  return holds(allocations, memory, bytes);
}

}  // namespace

void reset() {
  dropQueuedWork();
  machine = {};
  currentDevice = 0;
}

cudaError_t enqueueKernel(const cudaLaunchConfig_t& config, const void* kernel, std::function<void()> thread) {
  const unsigned threads = config.blockDim.x;
  if (config.gridDim.x == 0 || config.gridDim.y == 0 || config.gridDim.y > 65535 || threads == 0 || threads > 1024 ||
      threads % kWarpSize != 0 || config.dynamicSmemBytes > kMaxSharedBytes) {
    return cudaErrorInvalidConfiguration;
  }
  if (currentDevice != 0) return cudaErrorInvalidValue;
  if (machine.failsLaunches || isLost()) return cudaErrorLaunchFailure;
  ++machine.launches;
  machine.kernels.insert(kernel);
  return enqueue(config.stream, [config, body = std::move(thread)] {
    ++machine.kernelsRun;
    runGrid(config.gridDim, config.blockDim.x, config.dynamicSmemBytes, body);
  });
}

}  // namespace emulator

using namespace emulator;

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorLaunchFailure ? "launch failure" : "invalid call";
}

cudaError_t cudaDriverGetVersion(int* version) {
  *version = machine.driver;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = machine.cards;
  return machine.driver < CUDART_VERSION ? cudaErrorInsufficientDriver
         : machine.cards == 0            ? cudaErrorNoDevice
                                         : cudaSuccess;
}

cudaError_t cudaGetDevice(int* device) {
  *device = currentDevice;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (device >= machine.cards) return cudaErrorInvalidValue;
  currentDevice = device;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {"emulated card", machine.capability / 10, machine.capability % 10, 5};
  return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
  if (currentDevice != 0) return cudaErrorInvalidValue;
  return waitFor([] {
    for (EmulatedStream& stream : streams) stream.runUntil(stream.end());
  });
}

cudaError_t cudaMalloc(void** memory, size_t bytes) { return allocate(onDevice, memory, bytes); }
cudaError_t cudaMallocHost(void** memory, size_t bytes) { return allocate(pinned, memory, bytes); }
cudaError_t cudaFree(void* memory) { return release(onDevice, memory); }
cudaError_t cudaFreeHost(void* memory) { return release(pinned, memory); }

cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t stream) {
  if (!isIn(onDevice, memory, bytes)) return cudaErrorInvalidValue;
  return enqueue(stream, [=] { std::memset(memory, value, bytes); });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  const bool upload = kind == cudaMemcpyHostToDevice;
  if (!isIn(onDevice, upload ? to : from, bytes)) return cudaErrorInvalidValue;
  (upload ? machine.bytesUp : machine.bytesDown) += bytes;
  // A driver may wait for the stream before a copy from pageable memory, and still need not have read it.
  if (upload && !isIn(pinned, from, bytes)) cudaStreamSynchronize(stream);
  return enqueue(stream, [=] {
    std::memcpy(to, from, bytes);
    if (!upload && machine.corruptsDownloads) *static_cast<float*>(to) += 1;
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  const std::scoped_lock lock(mutex);
  if (currentDevice != 0) return cudaErrorInvalidValue;
  *stream = &streams.emplace_back();
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t /*stream*/) { return cudaSuccess; }

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return waitFor([&] { stream->runUntil(stream->end()); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return enqueue(stream, [recorded = *event] { recorded.waitUntilRecorded(); });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  if (currentDevice != 0) return cudaErrorInvalidValue;
  *event = new EmulatedEvent;
  return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  const std::scoped_lock lock(mutex);
  *event = {stream, stream->end()};
  return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return event->stream == nullptr ? cudaSuccess : waitFor([&] { event->waitUntilRecorded(); });
}
