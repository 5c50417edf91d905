#include "geometry/solids/boolean.hpp"

#include "geometry/cuts.hpp"
#include "geometry/exposure.hpp"
#include "geometry/solids/closed_shape.hpp"

namespace skewfield::geometry {
namespace {

bool isEnclosed(bool first, Operation operation, bool second) {
  return operated(operation, first ? -1 : 1, second ? -1 : 1) < 0;
}

}  // namespace

bool isEnclosed(const ClosedMesh& first, Operation operation, const ClosedMesh& second) {
  return isEnclosed(first.enclosed, operation, second.enclosed);
}

Box3d boundsOf(const ClosedMesh& first, Operation operation, std::span<const ClosedMesh> others) {
  Box3d box = first.mesh.bounds();
  bool enclosed = first.enclosed;
  for (const ClosedMesh& other : others) {
    // An operand's faces count beyond the other's bounds only if what lies there leaves the choice to them.
    const bool firstCounts =
                   isEnclosed(true, operation, other.enclosed) != isEnclosed(false, operation, other.enclosed),
               secondCounts = isEnclosed(enclosed, operation, true) != isEnclosed(enclosed, operation, false);
    const Box3d own = other.mesh.bounds();
    if (firstCounts && secondCounts) box = {lowest(box.low, own.low), highest(box.high, own.high)};
    if (!firstCounts) box = secondCounts ? own : Box3d{highest(box.low, own.low), lowest(box.high, own.high)};
    if (largest(box.low - box.high) >= 0) box = {};
    enclosed = isEnclosed(enclosed, operation, other.enclosed);
  }
  return box;
}

ClosedMesh combined(const ClosedMesh& first, Operation operation, std::span<const ClosedMesh> others,
                    const Monitor& monitor) {
  ClosedMesh result{{}, first.origin, first.enclosed};
  for (const ClosedMesh& other : others) {
    result.enclosed = isEnclosed(result, operation, other);
    if (other.origin != result.origin) result.origin = FaceOrigin::Mixed;
  }
  const Box3d bounds = boundsOf(first, operation, others);
  if (bounds.empty()) return result;
  const UnitFrame frame = frameAround(bounds);
  // Each face is turned as it would be in the result, so that of two in one place only one is kept.
  std::vector<Triangle> faces;
  const auto addFaces = [&](const Mesh& mesh, bool flipped) {
    for (const Triangle& triangle : unitTriangles(mesh.faces, mesh, frame))
      addClipped(flipped ? triangle.flipped() : triangle, frame.domain(), faces);
  };
  addFaces(first.mesh, false);
  WindingTree solid = windingOf(first, frame);
  for (const ClosedMesh& other : others) {
    addFaces(other.mesh, operation == Operation::Subtract);
    solid.combine(operation, windingOf(other, frame));
  }
  const ExposedFaces exposed = findExposedFaces({}, faces, solid, 0, monitor);
  if (exposed.seamWidth > 0)
    monitor.note(fmt::format("its parts cross too often to trace: their seams may be {:.2g} out",
                             exposed.seamWidth * frame.scale()));
  faces.clear();
  for (const BoundaryFace& face : exposed.boundary) faces.push_back(face.triangle);
  result.mesh = meshInWorld(faces, frame);
  return result;
}

}  // namespace skewfield::geometry
