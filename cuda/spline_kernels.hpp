#pragma once
// The kernels for spline fields. Every pointer is to device memory.

#include "core/spline/node_lookup.hpp"
#include "core/spline/spline_solver.hpp"
#include "cuda/runtime.hpp"

namespace skewfield::cuda {

/// SplineSamples, Columns and their states.
struct SweepView {
  const float *x, *y, *z, *weights;
  float* residuals;
  const Columns::Column* columns;
  const SampleRange* ranges;
  const uint32_t* groups;
  TermState* states;
  float cellsPerUnit;
  TermRule rule;
};

/// A thread to a point. `gradients` may be null.
void launchSplineQueries(const BlockTreeView& tree, const float* points, size_t count, float* values, float* gradients,
                         const Stream& stream);
/// Likewise.
void launchNodeQueries(const NodeTableView& table, const Vec3d* places, size_t count, float* values, Vec3f* slopes,
                       const Stream& stream);
/// A warp to each group from `begin` up to `end`, which must be of one phase.
void launchSweep(const SweepView& view, uint32_t begin, uint32_t end, const Stream& stream);

}  // namespace skewfield::cuda
