#pragma once

#include "cpu/training/kernels.hpp"

namespace skewfield::cpu {

/// Adds the features' derivatives to the tables' gradients on more threads than there are levels. Each table is cut
/// into stripes. Tasks first list their samples' derivatives by stripe, and then a task to each stripe adds its lists
/// in order. So there are no atomics and no table per thread, and each sum has the order that it has on one thread.
class SharedScatter {
 public:
  /// The field must outlive it.
  SharedScatter(const TrainingKernels& kernels, const Field& field, size_t largestBatch, size_t threads);

  void add(const SampleRun& samples, Planes features, float* gradients);

 private:
  /// What some tiles add to one level.
  struct List {
    std::unique_ptr<uint32_t[]> slots;
    std::unique_ptr<float[]> derivatives;
    std::unique_ptr<uint32_t[]> order;  ///< of the entries, by stripe
    std::vector<uint32_t> ends;         ///< of each stripe, in the order
  };

  void fill(List& list, size_t level, const SampleRun& samples, Planes features) const;
  template <size_t Features>
  void addStripe(size_t level, size_t stripe, size_t parts, float* table) const;

  const TrainingKernels& kernels_;
  const Field& field_;
  size_t vertices_, stripes_, tilesPerList_;
  std::vector<std::vector<List>> lists_;  ///< by level, then by part of the samples
  std::vector<size_t> tasks_;             ///< for each level
};

}  // namespace skewfield::cpu
