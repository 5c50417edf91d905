#pragma once

#include "core/mesh/mesh.hpp"
#include "core/mesh/shape.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

/// Takes each of the mesh's cuts out of the solid. Returns the cutters' faces, as far as they lie in the frame's
/// domain.
std::vector<Triangle> subtractCuts(const Mesh& mesh, const UnitFrame& frame, WindingTree& solid);

}  // namespace skewfield::geometry
