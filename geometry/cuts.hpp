#pragma once

#include "core/mesh/mesh.hpp"
#include "core/mesh/shape.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

/// Those of some faces of a mesh that have an area, in unit coordinates.
std::vector<Triangle> unitTriangles(std::span<const Face> faces, const Mesh& mesh, const UnitFrame& frame);
/// Appends what lies in the box.
void addClipped(const Triangle& triangle, const Box3f& box, std::vector<Triangle>& clipped);

/// Takes each of the mesh's cuts out of the solid. Returns the cutters' faces, as far as they lie in the frame's
/// domain.
std::vector<Triangle> subtractCuts(const Mesh& mesh, const UnitFrame& frame, WindingTree& solid);

}  // namespace skewfield::geometry
