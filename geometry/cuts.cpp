#include "geometry/cuts.hpp"

#include <span>

#include "geometry/polygon.hpp"

namespace skewfield::geometry {

std::vector<Triangle> unitTriangles(std::span<const Face> faces, const Mesh& mesh, const UnitFrame& frame) {
  const auto corner = [&](uint32_t vertex) { return frame.toUnit(mesh.vertices[vertex]).as<float>(); };
  std::vector<Triangle> triangles;
  for (const Face& face : faces) {
    const Triangle triangle{corner(face[0]), corner(face[1]), corner(face[2])};
    if (std::isnormal(triangle.area())) triangles.push_back(triangle);
  }
  return triangles;
}

void addClipped(const Triangle& triangle, const Box3f& box, std::vector<Triangle>& clipped) {
  if (const Box3f own = triangle.bounds(); box.clamp(own.low) == own.low && box.clamp(own.high) == own.high)
    return clipped.push_back(triangle);
  Polygon polygon = polygonOf(triangle);
  for (int axis = 0; axis < 3; ++axis) {
    polygon = clippedTo(polygon, [&](const Vec3d& point) { return point[axis] - box.low[axis]; });
    polygon = clippedTo(polygon, [&](const Vec3d& point) { return box.high[axis] - point[axis]; });
  }
  for (size_t at = 2; at < polygon.size(); ++at) {
    const Triangle piece{polygon[0].as<float>(), polygon[at - 1].as<float>(), polygon[at].as<float>()};
    if (piece.area() > 0) clipped.push_back(piece);
  }
}

std::vector<Triangle> subtractCuts(const Mesh& mesh, const UnitFrame& frame, WindingTree& solid) {
  std::vector<Triangle> faces;
  for (const Mesh::Cut& cut : mesh.cuts) {
    const std::vector<Triangle> cutter = unitTriangles(cut.cutter, mesh, frame),
                                object =
                                    unitTriangles(std::span(mesh.faces).subspan(cut.firstFace, cut.faces), mesh, frame);
    if (cutter.empty() || object.empty()) continue;
    for (const Triangle& triangle : cutter) addClipped(triangle, frame.domain(), faces);
    solid.subtract(object, cutter);
  }
  return faces;
}

}  // namespace skewfield::geometry
