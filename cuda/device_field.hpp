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
  Buffer<float> parameters_;
  Buffer<__half> highWeights_, lowWeights_;
  std::vector<Buffer<uint32_t>> pilots_;
  std::vector<Buffer<SparseRun>> runs_;
  FieldView view_;
};

}  // namespace skewfield::cuda
