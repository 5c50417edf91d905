#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/mesh/triangle.hpp"

namespace skewfield::geometry {

/// How far off a surface a ray starts, so that it does not hit that surface.
constexpr float kClearance = 2e-5F;

/// Closest points and rays against triangles, through Embree. Queries are safe from many threads.
class TriangleScene {
 public:
  struct Closest {
    Vec3f point;
    float distance;
    size_t triangle;
  };

  struct Hit {
    float distance;
    size_t triangle;
  };

  explicit TriangleScene(std::vector<Triangle> triangles);
  ~TriangleScene();

  const std::vector<Triangle>& triangles() const { return triangles_; }
  /// Nothing if no triangle lies within `radius`. Past 0.003 from small triangles, the distance may be up to 2% too
  /// long; 0.3% is usual.
  std::optional<Closest> closest(const Vec3f& point, float radius) const;
  /// The first t in [0, maxDistance] at which origin + t * direction meets a triangle.
  std::optional<Hit> firstHit(const Vec3f& origin, const Vec3f& direction, float maxDistance) const;

 private:
  struct Handles;

  std::vector<Triangle> triangles_;
  std::unique_ptr<Handles> embree_;
};

}  // namespace skewfield::geometry
