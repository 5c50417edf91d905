#pragma once

#include <utility>
#include <vector>

#include "geometry/patches.hpp"

namespace skewfield::geometry {

/// Which patches' borders run beside each other, as they do along a seam or a crack.
class Borders {
 public:
  /// The patches must outlive it.
  explicit Borders(const std::vector<Patch>& patches);

  /// Whether most of an open patch's border is far from any other's.
  bool isFree(size_t patch) const;
  /// Enough pairs to join all the patches whose borders meet.
  std::vector<std::pair<uint32_t, uint32_t>> neighbours() const;

 private:
  bool isNearOther(const Vec3f& point, size_t patch) const;

  const std::vector<Patch>& patches_;
  std::vector<std::pair<uint32_t, uint32_t>> cells_;  ///< each cell with each patch whose border passes it, in order
};

}  // namespace skewfield::geometry
