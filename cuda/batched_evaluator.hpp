#pragma once

#include <algorithm>
#include <mutex>

#include "core/field/backend.hpp"
#include "cuda/runtime.hpp"

namespace skewfield::cuda {

/// Takes queries to the device and answers back, a launch's worth at a time.
class BatchedEvaluator : public Evaluator {
 public:
  BatchedEvaluator(size_t dims, size_t outputs) : dims_(dims), outputs_(outputs) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const final {
    const size_t total = points.size() / dims_;
    const std::scoped_lock lock(mutex_);
    for (size_t first = 0; first < total; first += kPointsPerLaunch) {
      const size_t count = std::min(kPointsPerLaunch, total - first);
      points_.reserve(count * dims_);
      values_.reserve(count * outputs_);
      if (!gradients.empty()) gradients_.reserve(count * dims_);
      points_.upload(points.subspan(first * dims_, count * dims_), stream_);
      launchQueries(points_.data(), count, values_.data(), gradients.empty() ? nullptr : gradients_.data());
      values_.download(values.subspan(first * outputs_, count * outputs_), stream_);
      if (!gradients.empty()) gradients_.download(gradients.subspan(first * dims_, count * dims_), stream_);
    }
  }

 protected:
  const Stream& stream() const { return stream_; }

 private:
  static constexpr size_t kPointsPerLaunch = size_t{1} << 20;

  /// On device memory. `gradients` may be null.
  virtual void launchQueries(const float* points, size_t count, float* values, float* gradients) const = 0;

  size_t dims_, outputs_;
  Stream stream_;
  mutable std::mutex mutex_;
  mutable Buffer<float> points_, values_, gradients_;
};

}  // namespace skewfield::cuda
