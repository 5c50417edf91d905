#include "core/mesh/specks.hpp"

#include "core/base/disjoint_sets.hpp"

namespace skewfield {

Mesh withoutSpecks(const Mesh& mesh, double side) {
  DisjointSets parts(mesh.vertices.size());
  for (const Face& face : mesh.faces) {
    for (const uint32_t corner : face) parts.unite(corner, face[0]);
  }
  std::vector<double> volumes(mesh.vertices.size());
  for (const Face& face : mesh.faces) {
    // From a vertex of the part, so that the sum keeps its precision far from the origin.
    const uint32_t part = parts.find(face[0]);
    const auto arm = [&](int corner) { return mesh.vertices[face[corner]] - mesh.vertices[part]; };
    volumes[part] += dot(arm(0), cross(arm(1), arm(2))) / 6;
  }
  const auto isKept = [&](uint32_t vertex) { return std::abs(volumes[parts.find(vertex)]) > side * side * side; };
  Mesh kept;
  std::vector<uint32_t> numbers(mesh.vertices.size());
  for (uint32_t vertex = 0; vertex < mesh.vertices.size(); ++vertex) {
    numbers[vertex] = static_cast<uint32_t>(kept.vertices.size());
    if (isKept(vertex)) kept.vertices.push_back(mesh.vertices[vertex]);
  }
  for (const Face& face : mesh.faces) {
    if (isKept(face[0])) kept.faces.push_back({numbers[face[0]], numbers[face[1]], numbers[face[2]]});
  }
  return kept;
}

}  // namespace skewfield
