#pragma once
// Between closed meshes and shapes.

#include <memory>

#include "core/base/monitor.hpp"
#include "core/mesh/closed_mesh.hpp"
#include "core/mesh/shape.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

/// Throws if the solid is of a size that no frame can hold.
WindingTree windingOf(const ClosedMesh& solid, const UnitFrame& frame);
/// It must have faces.
std::unique_ptr<Shape> shapeOfClosed(const ClosedMesh& solid);

/// Stitches triangles, merges those that are flat together, and gives them the source's coordinates.
Mesh meshInWorld(std::span<const Triangle> triangles, const UnitFrame& frame);
/// The walls around sheets have no faces, so they are meshed from voxels, and the result is then not exact.
ClosedMesh closedMeshOf(const ShapeFaces& faces, const UnitFrame& frame, bool enclosed, const Monitor& monitor);

}  // namespace skewfield::geometry
