#pragma once

#include "core/field/field.hpp"
#include "cpu/queries/keyed_tables.hpp"
#include "cpu/tile.hpp"

namespace skewfield::cpu {

/// The SIMD code for one instruction set.
struct QueryKernels {
  const char* target;
  /// As Evaluator::evaluate. The tables may be empty and `gradients` null. The thread keeps working memory for `count`
  /// points.
  void (*evaluate)(const Field&, std::span<const KeyedTable>, const float* points, int count, float* values,
                   float* gradients);
  /// The first half of `evaluate`, for benchmarks.
  void (*encode)(const Field&, std::span<const KeyedTable>, const float* points, int count);
  /// From the first activations of the thread's tile to the outputs, which it returns.
  Row* (*forwardTile)(const Field&, int count);
};

/// The kernels for the best instruction set that Highway currently allows on this processor.
const QueryKernels& bestQueryKernels();

}  // namespace skewfield::cpu
