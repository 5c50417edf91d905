#pragma once

#include "core/rays/ray_backend.hpp"
#include "cpu/kernels.hpp"

namespace skewfield::cpu {

std::unique_ptr<RayRenderer> makeRayRenderer(const Kernels& kernels, const Field& field, const Medium& medium);
/// `field` is the one that the trainer updates.
std::unique_ptr<RayTrainer> makeRayTrainer(const Kernels& kernels, const Field& field, std::unique_ptr<Trainer> trainer,
                                           size_t largestBatch);

}  // namespace skewfield::cpu
