#pragma once

#include <algorithm>

#include "core/field/backend.hpp"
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
  SampleRun part(int from, int most) const { return {layout, first + from, stride, std::min(most, count - from)}; }
};

/// A group's four arrays, and the index of its first parameter in the field.
struct OptimiserRun {
  float *values, *gradients, *momenta, *variances;
  uint32_t index;
  size_t count;
};

/// The SIMD code for one instruction set. `features` has a plane for each of the encoding's, in whole tiles.
struct TrainingKernels {
  void (*encodeLevel)(const Field&, size_t level, const SampleRun&, Planes features);
  /// Adds to the network's gradient, and replaces each feature with the loss's derivative for it. A perceptron has no
  /// features.
  void (*forwardBackward)(const Field&, const SampleRun&, const Batch&, LaneSum* network, Planes features);
  /// Adds the derivatives of one level's features to its table's gradient.
  void (*scatter)(const Field&, size_t level, const SampleRun&, Planes features, float* gradients);
  /// Lists what `scatter` would add: for each vertex of each sample, in whole blocks, its slot and the
  /// level's number of derivatives.
  void (*listScatter)(const Field&, size_t level, const SampleRun&, Planes features, uint32_t* slots,
                      float* derivatives);
  /// From derivatives in place of forwardTile's outputs to the inputs', which it returns.
  const Row* (*backwardTile)(const Field&, int count);
  void (*update)(const GroupUpdate&, MomentScales, const OptimiserRun&);
};

/// The kernels for the best instruction set that Highway currently allows on this processor.
const TrainingKernels& bestTrainingKernels();

}  // namespace skewfield::cpu
