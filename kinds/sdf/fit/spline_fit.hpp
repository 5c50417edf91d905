#pragma once

#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"
#include "core/mesh/shape.hpp"
#include "core/spline/spline_field.hpp"
#include "train/budget.hpp"

namespace skewfield {

struct SurfaceLimits {
  double mean = 0;  ///< as a share of the diagonal
  float worst = 0;  ///< in unit lengths, or zero for no bound; only the smooth basis steers by it
};

struct FittedSplines {
  SplineField field;  ///< rounded
  long steps = 0;     ///< sweeps of a level, before rounding
  bool interrupted = false;
};

/// Finds a small spline field for a shape's signed distance that is within the limits, or else the best that it can.
/// The budget's size is that of the coded field.
FittedSplines fitSplines(const Shape& shape, const SurfaceLimits& limits, const FitSettings& settings,
                         const Backend& backend, const Monitor& monitor);

}  // namespace skewfield
