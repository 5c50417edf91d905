#pragma once

#include "core/field/backend.hpp"

namespace skewfield::cpu {

struct SplineKernels;

std::unique_ptr<Evaluator> makeSplineEvaluator(const SplineKernels& kernels, const SplineField& field);
std::unique_ptr<SplineSolver> makeSplineSolver(const SplineKernels& kernels);

}  // namespace skewfield::cpu
