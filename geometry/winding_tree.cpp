#include "geometry/winding_tree.hpp"

#include <algorithm>
#include <numbers>

#include "core/base/parallel.hpp"

namespace skewfield::geometry {
namespace {

constexpr uint32_t kLeafTriangles = 4;  ///< Fewer are quicker to sum one by one.
constexpr uint32_t kTrianglesPerTask = 16384;
constexpr float kFarRadii = 2;

/// Van Oosterom and Strackee's formula.
float solidAngle(const Triangle& triangle, const Vec3f& point) {
  const Vec3d a = (triangle.a - point).as<double>(), b = (triangle.b - point).as<double>(),
              c = (triangle.c - point).as<double>();
  const double la = length(a), lb = length(b), lc = length(c);
  const double above = dot(a, cross(b, c)), below = la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb;
  // Most angles are small enough for two terms of the series.
  constexpr double kSeriesBelow = 0.2;
  if (std::abs(above) < kSeriesBelow * below)
    return static_cast<float>(above / below * (2 - 2 * above * above / (3 * below * below)));
  return static_cast<float>(2 * std::atan2(above, below));
}

/// Halving leaves the nodes of one depth within one triangle of each other, so only the last depth is uneven.
uint32_t nodesFor(uint32_t triangles) {
  uint32_t across = 1;
  while (triangles / across > kLeafTriangles) across *= 2;
  const uint32_t oversized = triangles / across == kLeafTriangles ? triangles % across : 0;
  return 2 * (across + oversized) - 1;
}

Vec3f rotated(const Vec3f& v) { return {v.y, v.z, v.x}; }

}  // namespace

WindingTree::WindingTree(std::vector<Triangle> triangles, std::optional<float> background)
    : triangles_(std::move(triangles)), background_(background) {
  if (triangles_.empty()) return;
  const auto count = static_cast<uint32_t>(triangles_.size());
  nodes_.resize(nodesFor(count));
  build(0, 0, count);
}

void WindingTree::build(uint32_t index, uint32_t begin, uint32_t end) {
  const auto first = triangles_.begin() + begin, last = triangles_.begin() + end;
  Box3f centroids;
  std::for_each(first, last, [&](const Triangle& triangle) { centroids.include(triangle.centroid()); });
  Node node{.centre = centroids.centre()};
  std::for_each(first, last, [&](const Triangle& triangle) {
    const Vec3f area = triangle.areaVector(), arm = triangle.centroid() - node.centre;
    node.areaVector += area;
    node.moment += arm * area;
    node.shear += arm * rotated(area) + rotated(arm) * area;
    for (const Vec3f& corner : {triangle.a, triangle.b, triangle.c}) {
      node.farSquared =
          std::max(node.farSquared, kFarRadii * kFarRadii * dot(corner - node.centre, corner - node.centre));
    }
  });
  node.next = index + nodesFor(end - begin);
  nodes_[index] = node;
  if (end - begin <= kLeafTriangles) {
    nodes_[index].begin = begin;
    nodes_[index].end = end;
  } else {
    const Vec3f size = centroids.size();
    const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
    const uint32_t middle = begin + (end - begin) / 2;
    std::nth_element(first, triangles_.begin() + middle, last, [axis](const Triangle& p, const Triangle& q) {
      return p.a[axis] + p.b[axis] + p.c[axis] < q.a[axis] + q.b[axis] + q.c[axis];
    });
    const auto half = [&](size_t upper) {
      upper == 0 ? build(index + 1, begin, middle) : build(index + 1 + nodesFor(middle - begin), middle, end);
    };
    if (end - begin > kTrianglesPerTask) return parallelFor(2, half);
    half(0);
    half(1);
  }
}

void WindingTree::subtract(std::vector<Triangle> object, std::vector<Triangle> cutter) {
  Box3f& box = cutBoxes_.emplace_back();
  for (const Triangle& triangle : cutter) {
    for (const Vec3f& corner : {triangle.a, triangle.b, triangle.c}) box.include(corner);
  }
  objects_.emplace_back(std::move(object));
  cutters_.emplace_back(std::move(cutter));
}

float WindingTree::numberCutAway(const Vec3f& point) const {
  float number = 0;
  for (size_t cut = 0; cut < cutters_.size(); ++cut) {
    if (cutBoxes_[cut].clamp(point) == point && cutters_[cut].contains(point))
      number += objects_[cut].windingNumber(point);
  }
  return number;
}

float WindingTree::rawNumber(const Vec3f& point) const {
  float angle = 0;
  for (uint32_t index = 0; index < nodes_.size();) {
    const Node& node = nodes_[index];
    const Vec3f r = node.centre - point;
    const float squared = dot(r, r);
    if (squared > node.farSquared) {
      const float inverse = 1 / squared;
      const float trace = node.moment.x + node.moment.y + node.moment.z;
      const float quadratic = dot(node.moment, r * r) + dot(node.shear, r * rotated(r));
      angle += (dot(node.areaVector, r) + trace - 3 * quadratic * inverse) * inverse * std::sqrt(inverse);
      index = node.next;
    } else {
      for (uint32_t at = node.begin; at < node.end; ++at) angle += solidAngle(triangles_[at], point);
      ++index;
    }
  }
  return angle / (4 * std::numbers::pi_v<float>);
}

}  // namespace skewfield::geometry
