#pragma once

#include <memory>

#include "cpu/training/spline_kernels.hpp"

namespace skewfield::cpu {

std::unique_ptr<SplineSolver> makeSplineSolver(const SolverKernels& kernels);

}  // namespace skewfield::cpu
