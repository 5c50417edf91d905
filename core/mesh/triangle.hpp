#pragma once

#include <algorithm>
#include <array>

#include "core/base/random.hpp"
#include "core/base/vec3.hpp"

namespace skewfield {

struct Triangle {
  Vec3f a, b, c;

  /// Along the normal, as long as the area.
  Vec3f areaVector() const { return (cross((b - a).as<double>(), (c - a).as<double>()) / 2).as<float>(); }
  float area() const { return length(areaVector()); }
  Vec3f normal() const { return normalised(areaVector()); }
  Vec3f centroid() const { return (a + b + c) / 3; }
  Box3f bounds() const { return {lowest(a, lowest(b, c)), highest(a, highest(b, c))}; }
  Triangle flipped() const { return {a, c, b}; }

  Vec3f randomPoint(Random& random) const {
    const float u = random.uniform(), v = random.uniform();
    return u + v > 1 ? a + (b - a) * (1 - u) + (c - a) * (1 - v) : a + (b - a) * u + (c - a) * v;
  }

  /// The same, turned so that a to b is the longest edge.
  Triangle longestFirst() const {
    const float ab = dot(b - a, b - a), bc = dot(c - b, c - b), ca = dot(a - c, a - c);
    return ab >= bc && ab >= ca ? *this : bc >= ca ? Triangle{b, c, a} : Triangle{c, a, b};
  }

  Vec3f closestPoint(const Vec3f& point) const { return point + offsetFrom(point.as<double>()).as<float>(); }

  /// From a point to the nearest one. In single precision, the side tests go wrong on the slivers of CAD exports.
  Vec3d offsetFrom(const Vec3d& point) const {
    const std::array<Vec3d, 3> corners{a.as<double>() - point, b.as<double>() - point, c.as<double>() - point};
    const Vec3d up = cross(corners[1] - corners[0], corners[2] - corners[0]);
    Vec3d best = Vec3d::all(1e30);
    bool over = true;
    for (int edge = 0; edge < 3; ++edge) {
      const Vec3d from = corners[edge], along = corners[(edge + 1) % 3] - from;
      if (dot(cross(from, along), up) > 0) continue;
      over = false;
      const Vec3d onEdge = from + along * std::clamp(-dot(from, along) / (dot(along, along) + 1e-300), 0.0, 1.0);
      if (dot(onEdge, onEdge) < dot(best, best)) best = onEdge;
    }
    return over ? up * (dot(corners[0], up) / dot(up, up)) : best;
  }
};

}  // namespace skewfield
