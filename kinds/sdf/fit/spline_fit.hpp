#pragma once

#include "core/mesh/shape.hpp"
#include "core/spline/spline_field.hpp"
#include "train/fit_field.hpp"

namespace skewfield {

struct SurfaceGoal {
  Goal limits;         ///< its error is the mean, as a share of the diagonal; its size is that of the coded field
  float maxError = 0;  ///< in unit lengths, or zero for none
  uint64_t seed = 0;
};

struct FittedSplines {
  SplineField field;  ///< rounded
  long steps = 0;     ///< sweeps of a level, before rounding
  bool interrupted = false;
};

/// Finds a small spline field for a shape's signed distance that meets the goal, or else the best that it can.
FittedSplines fitSplines(const Shape& shape, const Backend& backend, const SurfaceGoal& goal, const Monitor& monitor);

}  // namespace skewfield
