#pragma once

#include <vector>

#include "core/spline/spline_solver.hpp"

namespace skewfield::cpu {

/// The kernels read this many floats past the last sample.
constexpr size_t kSamplePadding = 16;

/// As updatedTerm takes them.
struct PullAndStiffness {
  float pull = 0, stiffness = 0;
};

/// The SIMD code that fits spline fields, for one instruction set.
struct SolverKernels {
  /// As SplineSolver::sweep, for the columns from `begin` up to `end`.
  void (*sweep)(const Columns&, size_t begin, size_t end, const TermRule&, SplineSamples&, TermState* states);
  /// The two halves of that, on some of one column's samples. `basis` carries their basis from the first to the second.
  PullAndStiffness (*sum)(const Columns::Column&, float cellsPerUnit, std::span<const SampleRange>,
                          const SplineSamples&, std::vector<float>& basis);
  void (*subtract)(std::span<const SampleRange>, const float* basis, float change, float* residuals);
};

const SolverKernels& bestSolverKernels();

}  // namespace skewfield::cpu
