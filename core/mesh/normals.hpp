#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield {

/// The mean of each vertex's faces' normals, by their areas. All have unit length.
inline std::vector<Vec3f> vertexNormalsOf(const Mesh& mesh) {
  std::vector<Vec3d> sums(mesh.vertices.size());
  for (const auto& [a, b, c] : mesh.faces) {
    const Vec3d area = cross(mesh.vertices[b] - mesh.vertices[a], mesh.vertices[c] - mesh.vertices[a]);
    for (const uint32_t corner : {a, b, c}) sums[corner] += area;
  }
  std::vector<Vec3f> normals(sums.size());
  std::ranges::transform(sums, normals.begin(), [](const Vec3d& sum) {
    return sum == Vec3d{} ? Vec3f{0, 1, 0} : unitDirection(sum).as<float>();
  });
  return normals;
}

}  // namespace skewfield
