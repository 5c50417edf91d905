#pragma once

#include <functional>

#include "core/rays/ray_backend.hpp"
#include "cpu/kernels.hpp"

namespace skewfield::cpu {

/// A Trainer whose parameters can be read in place.
class HostTrainer : public Trainer {
 public:
  virtual const Field& field() const = 0;
};

using MakeHostTrainer = std::function<std::unique_ptr<HostTrainer>(const Field&, size_t largestBatch)>;

std::unique_ptr<RayRenderer> makeRayRenderer(const Kernels& kernels, const Field& field, const ViewShader* shader,
                                             const Medium& medium);
std::unique_ptr<RayTrainer> makeRayTrainer(const Kernels& kernels, const Field& field, const ViewShader& shader,
                                           size_t largestBatch, const MakeHostTrainer& makeTrainer);

}  // namespace skewfield::cpu
