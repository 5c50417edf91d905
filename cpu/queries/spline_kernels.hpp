#pragma once

#include "core/spline/node_lookup.hpp"

namespace skewfield::cpu {

/// As Evaluator::evaluate, in the SIMD code of one instruction set. `gradients` may be null.
using SplineKernel = void (*)(const BlockTreeView&, const float* points, size_t count, float* values, float* gradients);

SplineKernel bestSplineKernel();
/// As a NodeEvaluator, on the calling thread.
void evaluateNodes(const NodeTableView& table, std::span<const Vec3d> places, std::span<float> values,
                   std::span<Vec3f> slopes);

}  // namespace skewfield::cpu
