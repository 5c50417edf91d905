#include "cuda/device_pool.hpp"

#include <algorithm>

#include "core/base/error.hpp"

namespace skewfield::cuda {

DevicePool::DevicePool(SampleLayout layout, size_t capacity, std::shared_ptr<const Stream> steps)
    : layout_(layout), capacity_(capacity), steps_(std::move(steps)), planes_(layout.planes() * capacity) {}

void DevicePool::write(size_t first, const Samples& samples) {
  const size_t count = samples.count();
  if (first + count > capacity_) throw Error("the samples do not fit their pool");
  Staging& staging = staging_[writes_++ % staging_.size()];
  staging.uploaded.finish();
  staging.numbers.reserve(layout_.planes() * count);
  if (first < lentEnd_) {
    stepsSoFar_.record(*steps_);
    stepsSoFar_.precede(uploads_);
    lentEnd_ = 0;
  }
  for (int plane = 0; plane < layout_.planes(); ++plane) {
    float* pinned = staging.numbers.data() + plane * count;
    std::copy_n(samples.plane(plane), count, pinned);
    planes_.startUpload({pinned, count}, uploads_, plane * capacity_ + first);
  }
  staging.uploaded.record(uploads_);
  staging.uploaded.precede(*steps_);
}

BatchView DevicePool::lend(const Batch& batch) const {
  lentEnd_ = std::max(lentEnd_, batch.first + batch.count);
  return {layout_,         planes_.data() + batch.first, capacity_,    batch.count,
          batch.tolerance, batch.gradientScale,          batch.symbols};
}

}  // namespace skewfield::cuda
