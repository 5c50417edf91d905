#pragma once

#include <span>
#include <vector>

#include "core/mesh/triangle.hpp"

namespace skewfield::geometry {

/// About `most` points at most: the triangles' corners, and points along the edges where they meet at an angle.
std::vector<Vec3f> landmarksOf(std::span<const Triangle> triangles, size_t most);

}  // namespace skewfield::geometry
