#pragma once

#include <vector>

#include "core/mesh/triangle.hpp"

namespace skewfield::geometry {

/// Convex, and flat.
using Polygon = std::vector<Vec3d>;

inline Polygon polygonOf(const Triangle& face) {
  return {face.a.as<double>(), face.b.as<double>(), face.c.as<double>()};
}

/// The part where a linear function is not negative, by Sutherland and Hodgman's clipping.
template <typename DepthOf>
Polygon clippedTo(const Polygon& polygon, const DepthOf& depthOf) {
  Polygon kept;
  for (size_t at = 0; at < polygon.size(); ++at) {
    const Vec3d &from = polygon[at], &to = polygon[(at + 1) % polygon.size()];
    const double first = depthOf(from), second = depthOf(to);
    if (first >= 0) kept.push_back(from);
    if (first * second < 0) kept.push_back(from + (to - from) * (first / (first - second)));
  }
  return kept;
}

}  // namespace skewfield::geometry
