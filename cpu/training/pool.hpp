#pragma once

#include <algorithm>

#include "core/base/error.hpp"
#include "core/field/backend.hpp"
#include "cpu/training/kernels.hpp"

namespace skewfield::cpu {

class CpuPool final : public SamplePool {
 public:
  // Left uninitialised, so that the capacity costs no memory until it is written.
  CpuPool(SampleLayout layout, size_t capacity)
      : layout_(layout),
        capacity_(capacity),
        planes_(std::make_unique_for_overwrite<float[]>(layout.planes() * capacity)) {}

  void write(size_t first, const Samples& samples) override {
    if (first + samples.count() > capacity_) throw Error("the samples do not fit their pool");
    for (int plane = 0; plane < layout_.planes(); ++plane) {
      std::copy_n(samples.plane(plane), samples.count(), &planes_[plane * capacity_ + first]);
    }
  }

  float* plane(int plane) { return &planes_[plane * capacity_]; }
  SampleRun samples(const Batch& batch) const {
    return {layout_, &planes_[batch.first], capacity_, static_cast<int>(batch.count)};
  }

 private:
  SampleLayout layout_;
  size_t capacity_;
  std::unique_ptr<float[]> planes_;
};

}  // namespace skewfield::cpu
