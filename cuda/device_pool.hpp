#pragma once

#include <array>

#include "core/field/backend.hpp"
#include "cuda/kernels.hpp"

namespace skewfield::cuda {

/// Uploads through pinned buffers on a stream of its own, so that the host goes straight back to sampling and the
/// steps already queued keep running.
class DevicePool final : public SamplePool {
 public:
  /// `steps` is the stream on which the samples will be read.
  DevicePool(SampleLayout layout, size_t capacity, std::shared_ptr<const Stream> steps);

  void write(size_t first, const Samples& samples) override;
  /// For a kernel that is about to be queued.
  BatchView lend(const Batch& batch) const;

 private:
  struct Staging {
    Buffer<float, Place::Pinned> numbers;
    Event uploaded;
  };

  SampleLayout layout_;
  size_t capacity_;
  std::shared_ptr<const Stream> steps_;
  Stream uploads_;
  Buffer<float> planes_;
  std::array<Staging, 2> staging_;
  size_t writes_ = 0;
  Event stepsSoFar_;
  mutable size_t lentEnd_ = 0;  ///< queued steps may still read the samples before this
};

}  // namespace skewfield::cuda
