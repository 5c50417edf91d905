#pragma once

#include <optional>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Finds the nearest of some points. The runtime links no geometry library, so this is the least that serves.
class PointTree {
 public:
  /// It is quick if neighbours in the list mostly lie together, as they do in an octree's order.
  explicit PointTree(std::vector<Vec3f> points = {});

  std::optional<Vec3f> nearestTo(const Vec3d& point) const;

 private:
  struct Search;
  void visit(size_t node, Search& search) const;

  std::vector<Vec3f> points_;
  size_t leaves_;
  std::vector<Box3f> boxes_;  ///< node n has the children 2n and 2n + 1, and the root is 1
};

}  // namespace skewfield
