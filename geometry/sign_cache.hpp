#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield::geometry {

/// Remembers which side the centres of nested grids' cells are on. A point that is nearer to a centre than to the
/// surface is on that centre's side, so most points need no winding number of their own.
class SignCache {
 public:
  /// For a point that is `clearance` from the solid's surface.
  template <typename IsInside>
  bool contains(const IsInside& isInside, const Vec3f& point, float clearance) const {
    size_t first = 0;
    for (int cells = kCoarsest; cells <= kFinest; first += static_cast<size_t>(cells) * cells * cells, cells *= 2) {
      const Vec3i cell = Box3i{{}, Vec3i::all(cells - 1)}.clamp(floorOf(point * static_cast<float>(cells)));
      const Vec3f centre = (cell.as<float>() + Vec3f::all(0.5F)) / static_cast<float>(cells);
      if (length(centre - point) >= clearance) continue;
      std::atomic<Side>& side = sides_[first + (static_cast<size_t>(cell.z) * cells + cell.y) * cells + cell.x];
      if (side == Side::Unknown) side = isInside(centre) ? Side::Inside : Side::Outside;
      return side == Side::Inside;
    }
    return isInside(point);
  }

 private:
  enum class Side : uint8_t { Unknown, Inside, Outside };
  static constexpr int kCoarsest = 16;  ///< Cells a side; larger ones would nearly all meet the surface.
  static constexpr int kFinest = 256;   ///< Cells a side; more would take more memory than they save time.

  mutable std::vector<std::atomic<Side>> sides_ =
      std::vector<std::atomic<Side>>(size_t{kFinest} * kFinest * kFinest * 8 / 7);
};

}  // namespace skewfield::geometry
