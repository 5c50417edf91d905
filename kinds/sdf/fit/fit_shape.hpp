#pragma once

#include "kinds/sdf/fit/spline_fit.hpp"
#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {

struct FittedShape {
  std::string bytes;  ///< a whole file
  long steps = 0;
  bool interrupted = false;
};

/// The repair is only recorded, since the shape already has it.
FittedShape fitShape(const Shape& shape, const MeshRepair& repair, Basis basis, const SurfaceLimits& limits,
                     FitSettings settings, const Backend& backend, const Monitor& monitor);

}  // namespace skewfield
