#pragma once

#include "core/rays/ray_backend.hpp"
#include "cuda/kernels.hpp"

namespace skewfield::cuda {

/// A Trainer that also takes samples which were made on the device.
class DeviceTrainer : public Trainer {
 public:
  using Trainer::forwardBackward;
  virtual void forwardBackward(const BatchView& batch) = 0;
  virtual const FieldView& field() const = 0;
  virtual const Stream& stream() const = 0;
};

/// So many blocks fill the card.
std::unique_ptr<RayRenderer> makeRayRenderer(const Field& field, const ViewShader* shader, const Medium& medium,
                                             int blocks);
std::unique_ptr<RayTrainer> makeRayTrainer(std::unique_ptr<DeviceTrainer> field, std::unique_ptr<DeviceTrainer> shader,
                                           const SeenDirections& seen, size_t largestBatch, int blocks);

}  // namespace skewfield::cuda
