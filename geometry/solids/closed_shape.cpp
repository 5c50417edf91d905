#include "geometry/solids/closed_shape.hpp"

#include "geometry/cuts.hpp"
#include "geometry/flat_merging.hpp"
#include "geometry/solid_shape.hpp"
#include "geometry/solids/boolean.hpp"
#include "geometry/solids/offset.hpp"
#include "geometry/stitching.hpp"

namespace skewfield::geometry {

WindingTree windingOf(const ClosedMesh& solid, const UnitFrame& frame) {
  return WindingTree(unitTriangles(solid.mesh.faces, solid.mesh, frame), solid.enclosed ? 1.0F : 0.0F);
}

std::unique_ptr<Shape> shapeOfClosed(const ClosedMesh& solid) {
  const UnitFrame frame = frameAround(solid.mesh.bounds());
  std::vector<BoundaryFace> boundary;
  for (const Triangle& triangle : unitTriangles(solid.mesh.faces, solid.mesh, frame)) boundary.push_back({triangle});
  return solidShape(frame,
                    {.solid = windingOf(solid, frame), .boundary = std::move(boundary), .enclosed = solid.enclosed});
}

Mesh meshInWorld(std::span<const Triangle> triangles, const UnitFrame& frame) {
  Mesh mesh = stitched(triangles);
  mergeFlatFaces(mesh, kFlatWithin);
  for (Vec3d& vertex : mesh.vertices) vertex = frame.toWorld(vertex);
  return mesh;
}

ClosedMesh closedMeshOf(const ShapeFaces& faces, const UnitFrame& frame, bool enclosed, const Monitor& monitor) {
  std::vector<Triangle> boundary(faces.boundary.begin(), faces.boundary.end());
  boundary.insert(boundary.end(), faces.caps.begin(), faces.caps.end());
  ClosedMesh solid{meshInWorld(boundary, frame), FaceOrigin::Exact, enclosed};
  if (faces.sheets.empty()) return solid;
  const ClosedMesh walls = wallsAround(meshInWorld(faces.sheets, frame), faces.halfShell * frame.scale(), monitor);
  return combined(solid, Operation::Union, {&walls, 1}, monitor);
}

}  // namespace skewfield::geometry
