#pragma once
// Checked calls and owning handles for the CUDA runtime.

#include <cuda_runtime.h>

#include <memory>
#include <span>

namespace skewfield::cuda {

/// Throws an Error that says what was being done, and what to try.
void check(cudaError_t result, const char* doing);
/// For destructors, which may not throw: the next `check` on this thread reports the failure.
void checkLater(cudaError_t result) noexcept;

/// The first that is visible.
constexpr int kCard = 0;

/// Makes a call that acts on the thread's current device act on ours. The host program, which may have chosen another,
/// gets its own back.
template <typename Call>
cudaError_t onTheCard(const Call& call) {
  int current = kCard;
  cudaError_t result = cudaGetDevice(&current);
  if (result == cudaSuccess && current != kCard) result = cudaSetDevice(kCard);
  if (result != cudaSuccess) return result;
  result = call();
  if (current != kCard) checkLater(cudaSetDevice(current));
  return result;
}

class Stream {
 public:
  Stream() {
    check(onTheCard([&] { return cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking); }), "creating a stream");
  }
  ~Stream() { checkLater(cudaStreamDestroy(stream_)); }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  cudaStream_t get() const { return stream_; }
  void finish() const { check(cudaStreamSynchronize(stream_), "waiting for its work"); }

 private:
  cudaStream_t stream_ = nullptr;
};

/// A point in a stream's work.
class Event {
 public:
  Event() {
    check(onTheCard([&] { return cudaEventCreateWithFlags(&event_, cudaEventDisableTiming); }), "creating an event");
  }
  ~Event() { checkLater(cudaEventDestroy(event_)); }
  Event(const Event&) = delete;
  Event& operator=(const Event&) = delete;

  void record(const Stream& stream) { check(cudaEventRecord(event_, stream.get()), "recording an event"); }
  /// Holds back the stream's later work, not the host.
  void precede(const Stream& stream) const { check(cudaStreamWaitEvent(stream.get(), event_, 0), "ordering its work"); }
  void finish() const { check(cudaEventSynchronize(event_), "waiting for a copy"); }

 private:
  cudaEvent_t event_ = nullptr;
};

enum class Place { Device, Pinned };

void* allocate(Place place, size_t bytes);
/// Waits for the device first, since queued work may still use the memory.
void release(Place place, void* memory) noexcept;

/// Uninitialised memory on the device, or page-locked on the host.
template <typename T, Place Where = Place::Device>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size) : data_(static_cast<T*>(allocate(Where, size * sizeof(T)))), size_(size) {}

  T* data() const { return data_.get(); }
  size_t size() const { return size_; }
  /// Makes room for `size` entries, losing the old ones if it has to grow.
  void reserve(size_t size) {
    if (size > size_) *this = Buffer(size);
  }

  void clear(const Stream& stream) {
    check(onTheCard([&] { return cudaMemsetAsync(data(), 0, size_ * sizeof(T), stream.get()); }), "clearing memory");
  }
  /// From pinned memory, which is read when the stream gets there.
  void startUpload(std::span<const T> from, const Stream& stream, size_t first = 0) {
    const auto copy = [&] {
      return cudaMemcpyAsync(data() + first, from.data(), from.size_bytes(), cudaMemcpyHostToDevice, stream.get());
    };
    check(onTheCard(copy), "uploading");
  }
  /// It waits, since CUDA does not promise to have read even pageable memory when the copy is queued.
  void upload(std::span<const T> from, const Stream& stream) {
    startUpload(from, stream);
    stream.finish();
  }
  /// Makes room for the values first.
  T* assign(std::span<const T> from, const Stream& stream) {
    reserve(from.size());
    if (!from.empty()) upload(from, stream);
    return data();
  }
  /// Into pinned memory, which may be read once the stream has got there.
  void startDownload(std::span<T> to, const Stream& stream) const {
    const auto copy = [&] {
      return cudaMemcpyAsync(to.data(), data(), to.size_bytes(), cudaMemcpyDeviceToHost, stream.get());
    };
    check(onTheCard(copy), "downloading");
  }
  void download(std::span<T> to, const Stream& stream) const {
    startDownload(to, stream);
    stream.finish();
  }

 private:
  struct Release {
    void operator()(T* memory) const { release(Where, memory); }
  };

  std::unique_ptr<T, Release> data_;
  size_t size_ = 0;
};

}  // namespace skewfield::cuda
