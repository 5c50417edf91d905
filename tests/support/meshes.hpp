#pragma once
// Meshes whose distances are known exactly.

#include <numbers>

#include "core/mesh/mesh.hpp"

namespace skewfield::testing {

constexpr Box3d kBox{{0, 0, 0}, {1, 2, 1.5}};
/// A box's corners are numbered as cubeCorner's. The last quad is its top in z.
constexpr uint32_t kBoxQuads[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                      {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};

inline Mesh boxMesh(const Box3d& box = kBox) {
  Mesh mesh;
  for (int corner = 0; corner < 8; ++corner)
    mesh.vertices.push_back(box.low + box.size() * cubeCorner(corner).as<double>());
  for (const auto& quad : kBoxQuads) {
    mesh.faces.push_back({quad[0], quad[1], quad[2]});
    mesh.faces.push_back({quad[0], quad[2], quad[3]});
  }
  return mesh;
}

inline double boxDistance(const Vec3d& point, const Box3d& box = kBox) {
  const Vec3d beyond = highest(point - box.high, box.low - point);
  return length(highest(beyond, {})) + std::min(largest(beyond), 0.0);
}

/// About the origin, with 4 * rows^2 triangles.
inline Mesh sphereMesh(double radius, uint32_t rows) {
  Mesh mesh;
  const uint32_t columns = 2 * rows;
  for (uint32_t row = 0; row <= rows; ++row) {
    for (uint32_t column = 0; column < columns; ++column) {
      const double down = std::numbers::pi * row / rows, around = std::numbers::pi * column / rows;
      const double across = row % rows == 0 ? 0 : std::sin(down);
      mesh.vertices.push_back(Vec3d{across * std::cos(around), across * std::sin(around), std::cos(down)} * radius);
      const uint32_t at = row * columns + column, next = row * columns + (column + 1) % columns;
      if (row + 1 < rows) mesh.faces.push_back({at, at + columns, next + columns});
      if (row > 0 && row < rows) mesh.faces.push_back({at, next + columns, next});
    }
  }
  return mesh;
}

inline Mesh insideOut(Mesh mesh) {
  for (Face& face : mesh.faces) std::swap(face[0], face[1]);
  return mesh;
}

inline Mesh joined(Mesh mesh, const Mesh& other) {
  const auto first = static_cast<uint32_t>(mesh.vertices.size());
  mesh.vertices.insert(mesh.vertices.end(), other.vertices.begin(), other.vertices.end());
  for (const Face& face : other.faces) mesh.faces.push_back({face[0] + first, face[1] + first, face[2] + first});
  return mesh;
}

/// Positive if the faces point outward.
inline double volumeOf(const Mesh& mesh) {
  double volume = 0;
  const Vec3d apex = mesh.bounds().centre();
  for (const auto& [a, b, c] : mesh.faces) {
    volume += dot(mesh.vertices[a] - apex, cross(mesh.vertices[b] - apex, mesh.vertices[c] - apex)) / 6;
  }
  return volume;
}

}  // namespace skewfield::testing
