#pragma once
// Ways to reach a distance field's zero set. All are in unit coordinates, and work on a batch at a time.

#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// Where Newton's steps took a point.
struct Landing {
  Vec3f position, normal;
  bool arrived = false;
};

/// Moves each point along the gradient to the zero set. No step is longer than `longestStep`.
std::vector<Landing> landOnSurface(const Sdf& sdf, std::span<const Vec3f> points, float longestStep);

/// Points all over the zero set, about `spacing` apart. Neighbours in the list mostly lie together.
std::vector<Vec3f> pointsAllOver(const Sdf& sdf, float spacing);

/// A part of a ray. Its direction has unit length.
struct RaySpan {
  Vec3f origin, direction;
  float length = 0;
};

/// How far along each the sign first changes, or infinity.
std::vector<float> firstCrossings(const Sdf& sdf, std::span<const RaySpan> rays);

}  // namespace skewfield
