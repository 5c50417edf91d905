#pragma once

#include "core/field/field.hpp"
#include "cpu/queries/traced_rays.hpp"

namespace skewfield::cpu {

/// The SIMD code for one instruction set.
struct QueryKernels {
  const char* target;
  /// As Evaluator::evaluate. `gradients` may be null. The thread keeps working memory for `count`
  /// points.
  void (*evaluate)(const Field&, const float* points, int count, float* values, float* gradients);
  /// The first half of `evaluate`, for benchmarks.
  Planes (*encode)(const Field&, const float* points, int count);
  /// Leaves each ray with its plain colour.
  void (*trace)(const Field&, const MediumView&, std::span<const Ray>, TracedRays&);
  /// From the first activations of the thread's tile to the outputs, which it returns.
  Row* (*forwardTile)(const Field&, int count);
};

/// The kernels for the best instruction set that Highway currently allows on this processor.
const QueryKernels& bestQueryKernels();

}  // namespace skewfield::cpu
