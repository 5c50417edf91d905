#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

using Face = std::array<uint32_t, 3>;

/// Triangles in the source's own coordinates, counter-clockwise seen from outside if the source is tidy.
struct Mesh {
  std::vector<Vec3d> vertices;
  std::vector<Face> faces;
  std::vector<Vec3f> colours;  ///< linear, per vertex; or none

  /// A closed shape that is taken out of one object, as a slicer's negative part is.
  struct Cut {
    size_t firstFace = 0, faces = 0;  ///< of the object
    std::vector<Face> cutter;
  };
  std::vector<Cut> cuts;

  /// Of the faces: a stray vertex does not count.
  Box3d bounds() const {
    Box3d box;
    for (const Face& face : faces) {
      for (const uint32_t corner : face) box.include(vertices[corner]);
    }
    return box;
  }

  void turnInsideOut() {
    for (Face& face : faces) std::swap(face[1], face[2]);
  }

  /// Adds the other's vertices and faces.
  void append(const Mesh& other) {
    const auto first = static_cast<uint32_t>(vertices.size());
    vertices.insert(vertices.end(), other.vertices.begin(), other.vertices.end());
    for (const auto& [a, b, c] : other.faces) faces.push_back({first + a, first + b, first + c});
  }
};

}  // namespace skewfield
