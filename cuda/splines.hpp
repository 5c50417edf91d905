#pragma once

#include "core/field/backend.hpp"

namespace skewfield::cuda {

std::unique_ptr<Evaluator> makeSplineEvaluator(const SplineField& field);
NodeEvaluator makeNodeEvaluator(const NodeTableView& table);
std::unique_ptr<SplineSolver> makeSplineSolver();

}  // namespace skewfield::cuda
