#pragma once

#include <optional>

#include "core/mesh/box_tree.hpp"
#include "core/mesh/mesh.hpp"
#include "core/mesh/triangle.hpp"

namespace skewfield {

/// Triangles in flat arrays, for finding the nearest, the winding number and the first along a ray.
class FaceTree {
 public:
  static constexpr int kWidth = BoxTree::kWidth;

  /// The lanes past the last triangle hold one of its corners three times.
  struct alignas(32) Leaf {
    float corners[3][3][kWidth];
    float normal[3][kWidth];  ///< zero if it has no area
  };
  /// What each child of a node adds to the winding number of a point that is far from it (Barill et al., 2018).
  struct alignas(32) Dipoles {
    float centre[3][kWidth], areaVector[3][kWidth];
    float moment[3][kWidth], shear[3][kWidth];  ///< second order: a tensor's xx, yy, zz, and xy + yx, yz + zy, zx + xz
    float nearSquared[kWidth];                  ///< within this squared distance the child must be opened
  };
  struct Hit {
    double distance;
    size_t slot;
  };

  FaceTree(std::span<const Vec3f> vertices, std::span<const Face> faces);
  explicit FaceTree(std::span<const Triangle> triangles);

  const BoxTree& boxes() const { return boxes_; }
  std::span<const Leaf> leaves() const { return leaves_; }
  std::span<const Dipoles> dipoles() const { return dipoles_; }
  size_t size() const { return boxes_.items().size(); }

  Triangle triangle(size_t slot) const {
    const Leaf& leaf = leaves_[slot / kWidth];
    return {laneOf(leaf.corners[0], slot), laneOf(leaf.corners[1], slot), laneOf(leaf.corners[2], slot)};
  }
  Vec3f normal(size_t slot) const { return laneOf(leaves_[slot / kWidth].normal, slot); }
  Vec3f firstCorner(size_t slot) const { return laneOf(leaves_[slot / kWidth].corners[0], slot); }
  /// The first that a ray meets, from either side. Its direction has unit length.
  std::optional<Hit> firstHit(const Vec3d& origin, const Vec3d& direction) const;

 private:
  static Vec3f laneOf(const float (&rows)[3][kWidth], size_t slot) {
    return {rows[0][slot % kWidth], rows[1][slot % kWidth], rows[2][slot % kWidth]};
  }
  template <typename TriangleAt>
  FaceTree(size_t count, const TriangleAt& triangleAt);
  /// Of a ball that holds a node or a leaf. A node must have its dipoles.
  float radiusOf(int32_t child, const Vec3f& centre) const;
  void findDipoles();

  BoxTree boxes_;
  std::vector<Leaf> leaves_;
  std::vector<Dipoles> dipoles_;  ///< one for each node
};

}  // namespace skewfield
