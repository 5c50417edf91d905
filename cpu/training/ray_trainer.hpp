#pragma once

#include "core/rays/ray_backend.hpp"
#include "cpu/queries/kernels.hpp"
#include "cpu/training/trainer.hpp"

namespace skewfield::cpu {

std::unique_ptr<RayTrainer> makeRayTrainer(const QueryKernels& queries, const TrainingKernels& kernels,
                                           const Field& field, const ViewShader& shader, size_t largestBatch);

}  // namespace skewfield::cpu
