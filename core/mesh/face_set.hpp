#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield {

/// A set takes about 400 MB when open at this size.
constexpr size_t kMaxStoredFaces = 4'000'000;
/// No coordinate is larger, so each is exact as a float.
constexpr int kMaxFaceCoordinate = 1 << 24;

/// Triangles whose vertices lie on a grid.
struct FaceSet {
  std::vector<Vec3i> vertices;
  std::vector<Face> faces;
};

}  // namespace skewfield
