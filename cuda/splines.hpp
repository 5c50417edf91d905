#pragma once

#include "core/field/backend.hpp"

namespace skewfield::cuda {

std::unique_ptr<Evaluator> makeSplineEvaluator(const SplineField& field);
std::unique_ptr<SplineSolver> makeSplineSolver();

}  // namespace skewfield::cuda
