#pragma once

#include "core/base/monitor.hpp"
#include "core/mesh/implicit.hpp"
#include "core/mesh/mesh.hpp"

namespace skewfield::geometry {

struct ContourGrid {
  Box3d bounds;  ///< the solid is cut off at its walls, and the function is not asked beyond them
  double voxelSize = 0;
  bool isDistance = false;  ///< the function never changes faster than a distance does
};

/// The closed surface of where a function is negative, facing outward, or no faces if that is nowhere. It is dual
/// contouring (Ju et al., 2002), so edges and corners stay sharp. A part under two voxels thick may be lost.
Mesh contour(const ImplicitFunction& function, const ContourGrid& grid, const Monitor& monitor);

}  // namespace skewfield::geometry
