#pragma once

#include <vector>

#include "cuda/kernels.hpp"

namespace skewfield::cuda {

/// A copy of a field on the device, ready for the stream's later work.
class DeviceField {
 public:
  DeviceField(const Field& field, const Stream& stream);

  const FieldView& view() const { return view_; }
  const Buffer<float>& parameters() const { return parameters_; }

 private:
  const uint32_t* uploadIndex(const std::vector<uint32_t>& words, const Stream& stream);

  Buffer<float> parameters_;
  Buffer<__half> highWeights_, lowWeights_;
  std::vector<Buffer<uint32_t>> indices_;
  FieldView view_;
};

}  // namespace skewfield::cuda
