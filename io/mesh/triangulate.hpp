#pragma once

#include <span>
#include <vector>

#include "core/mesh/mesh.hpp"

namespace skewfield::io {

/// Appends a polygon's triangles. A convex one becomes a fan from its first corner, as in most modelling tools;
/// a concave one, or one bridged to its holes, has its ears clipped.
void triangulate(std::span<const uint32_t> corners, const std::vector<Vec3d>& vertices, std::vector<Face>& faces);

}  // namespace skewfield::io
