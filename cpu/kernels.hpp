#pragma once

#include <optional>

#include "core/field/optimiser.hpp"
#include "core/field/samples.hpp"
#include "cpu/tile.hpp"

namespace skewfield::cpu {

/// Samples in planes that lie `stride` floats apart.
struct SampleRun {
  SampleLayout layout;
  const float* first = nullptr;
  size_t stride = 0;
  int count = 0;

  const float* plane(int plane) const { return first + plane * stride; }
};

/// A group's four arrays, and the index of its first parameter in the field.
struct OptimiserRun {
  float *values, *gradients, *momenta, *variances;
  uint32_t index;
  size_t count;
};

/// The SIMD code for one instruction set. Each call but `update` takes at most one tile of samples.
struct Kernels {
  const char* target;
  /// As Evaluator::evaluate; `gradients` may be null.
  void (*evaluate)(const Field&, const float* points, int count, float* values, float* gradients);
  /// The encoding alone, into the thread's first activations.
  void (*encode)(const Field&, const float* points, int count);
  /// Adds to the network's gradient, and writes the loss's derivative for each feature of the encoding. With no
  /// tolerance, the targets are the loss's derivatives.
  void (*forwardBackward)(const Field&, const SampleRun&, std::optional<float> tolerance, float lossScale,
                          LaneSum* network, Row* featureDeltas);
  /// Adds the feature derivatives of one level to its table's gradient.
  void (*scatter)(const Field&, size_t level, const SampleRun&, const Row* featureDeltas, float* gradients);
  void (*update)(const GroupUpdate&, MomentScales, const OptimiserRun&);
};

/// The kernels for the best instruction set that Highway currently allows on this processor.
const Kernels& bestKernels();

}  // namespace skewfield::cpu
