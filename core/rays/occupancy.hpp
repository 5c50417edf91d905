#pragma once

#include <bit>
#include <vector>

#include "core/base/vec3.hpp"
#include "core/rays/marching.hpp"

namespace skewfield {

/// Which cells of the field's unit cube may hold something.
struct Occupancy {
  static constexpr int kMinSide = 32;   ///< A row of cells then fills one word.
  static constexpr int kMaxSide = 512;  ///< Its bits then take 16 MB.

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
    forEachInLayers(0, side, use);
  }
  /// Those with a z from `begin` up to `end`. No two layers share a word, so each may be changed by its own thread.
  template <typename Use>
  void forEachInLayers(size_t begin, size_t end, Use use) const {
    const int shift = std::countr_zero(static_cast<unsigned>(side));
    for (size_t word = (begin << 2 * shift) / 32; word < (end << 2 * shift) / 32; ++word) {
      for (uint32_t bits = words[word]; bits != 0; bits &= bits - 1) {
        const int index = static_cast<int>(32 * word) + std::countr_zero(bits);
        use(Vec3i{index & (side - 1), index >> shift & (side - 1), index >> 2 * shift});
      }
    }
  }

  Occupancy& operator|=(const Occupancy& other);
  Occupancy& operator&=(const Occupancy& other);
  /// Fills or empties the outermost layer of cells.
  void setWalls(bool occupied);
  /// With every cell that touches an occupied one.
  Occupancy dilated() const { return spread(true, true); }
  /// The same, toward higher coordinates, lower ones, or both.
  Occupancy spread(bool up, bool down) const;
  /// The same space in cells of half the size.
  Occupancy divided() const;

  int side;
  std::vector<uint32_t> words;
};

/// The space that rays march through.
struct Medium {
  Medium(float shellThickness, float stepLength, Occupancy occupied);

  MediumView view() const { return {shell, step, occupancy.side, bricks.data(), clearance.data()}; }

  float shell, step;
  Occupancy occupancy;
  std::vector<uint64_t> bricks;
  std::vector<uint8_t> clearance;
};

}  // namespace skewfield
