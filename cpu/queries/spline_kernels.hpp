#pragma once

#include "core/spline/block_lookup.hpp"

namespace skewfield::cpu {

/// As Evaluator::evaluate, in the SIMD code of one instruction set. `gradients` may be null.
using SplineKernel = void (*)(const BlockTreeView&, const float* points, size_t count, float* values, float* gradients);

SplineKernel bestSplineKernel();

}  // namespace skewfield::cpu
