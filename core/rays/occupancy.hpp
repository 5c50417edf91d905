#pragma once

#include <bit>
#include <vector>

#include "core/base/vec3.hpp"
#include "core/rays/marching.hpp"

namespace skewfield {

/// Which cells of the field's unit cube may hold something.
struct Occupancy {
  static constexpr int kMinSide = 32, kMaxSide = 512;

  /// Empty. The side is a power of two within the limits above.
  explicit Occupancy(int cells = kMinSide) : side(cells), words(static_cast<size_t>(cells) * cells * cells / 32) {}

  size_t indexOf(const Vec3i& cell) const { return (static_cast<size_t>(cell.z) * side + cell.y) * side + cell.x; }
  bool contains(const Vec3i& cell) const { return largest(cell) < side && largest(-cell) <= 0; }
  /// False outside the cube.
  bool has(const Vec3i& cell) const { return contains(cell) && (words[indexOf(cell) / 32] >> cell.x % 32 & 1) != 0; }
  void add(const Vec3i& cell) { words[indexOf(cell) / 32] |= 1U << cell.x % 32; }
  void remove(const Vec3i& cell) { words[indexOf(cell) / 32] &= ~(1U << cell.x % 32); }
  size_t count() const;

  template <typename Use>
  void forEach(Use use) const {
    for (size_t word = 0; word < words.size(); ++word) {
      for (uint32_t bits = words[word]; bits != 0; bits &= bits - 1) {
        const int index = static_cast<int>(32 * word) + std::countr_zero(bits);
        use(Vec3i{index % side, index / side % side, index / side / side});
      }
    }
  }

  Occupancy& operator|=(const Occupancy& other);
  /// Fills or empties the outermost layer of cells.
  void setWalls(bool occupied);
  /// With every cell that touches an occupied one.
  Occupancy dilated() const;
  /// The same space in cells of half the size.
  Occupancy divided() const;

  int side;
  std::vector<uint32_t> words;
};

/// The space that rays march through.
struct Medium {
  Medium(float shellThickness, float stepLength, Occupancy occupied);

  MediumView view() const { return {shell, step, occupancy.side, occupancy.words.data(), clearance.data()}; }

  float shell, step;
  Occupancy occupancy;
  std::vector<uint8_t> clearance;
};

}  // namespace skewfield
