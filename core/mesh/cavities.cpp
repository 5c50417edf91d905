#include "core/mesh/cavities.hpp"

#include <numeric>

namespace skewfield {

Mesh withoutCavities(const Mesh& mesh) {
  std::vector<uint32_t> parents(mesh.vertices.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto partOf = [&](uint32_t vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (const Face& face : mesh.faces) {
    for (const uint32_t corner : face) parents[partOf(corner)] = partOf(face[0]);
  }
  std::vector<double> volumes(parents.size());
  for (const Face& face : mesh.faces) {
    // From a vertex of the part, so that the sum keeps its precision far from the origin.
    const uint32_t part = partOf(face[0]);
    const auto arm = [&](int corner) { return mesh.vertices[face[corner]] - mesh.vertices[part]; };
    volumes[part] += dot(arm(0), cross(arm(1), arm(2)));
  }
  Mesh kept;
  std::vector<uint32_t> numbers(parents.size());
  for (uint32_t vertex = 0; vertex < parents.size(); ++vertex) {
    numbers[vertex] = static_cast<uint32_t>(kept.vertices.size());
    if (volumes[partOf(vertex)] > 0) kept.vertices.push_back(mesh.vertices[vertex]);
  }
  for (const Face& face : mesh.faces) {
    if (volumes[partOf(face[0])] > 0) kept.faces.push_back({numbers[face[0]], numbers[face[1]], numbers[face[2]]});
  }
  return kept;
}

}  // namespace skewfield
