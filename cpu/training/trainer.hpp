#pragma once

#include "cpu/training/kernels.hpp"

namespace skewfield::cpu {

/// A Trainer whose parameters can be read in place.
class HostTrainer : public Trainer {
 public:
  virtual const Field& field() const = 0;
};

std::unique_ptr<HostTrainer> makeTrainer(const TrainingKernels& kernels, const Field& field, size_t largestBatch);

}  // namespace skewfield::cpu
