#pragma once
// From a lattice vertex to its 32-bit key, and from the key to a slot in a level's table.

#include <cstdint>

#include "core/base/portable.hpp"

namespace skewfield {

/// A vertex's key is the sum of coordinate * stride, modulo 2^32, so a neighbour's key is one addition away.
/// The first three strides were searched for: vertices that share a key lie at least 1,487 cells apart in 3D.
SKEWFIELD_PORTABLE constexpr uint32_t keyStride(int axis) {
  switch (axis) {
    case 0:
      return 0x9e3779b1;
    case 1:
      return 0xa980accd;
    case 2:
      return 0x94bd702d;
    case 3:
      return 0x5f356495;
    case 4:
      return 0x2c9277b5;
    case 5:
      return 0xd1b54a33;
    default:
      return 0x7feb352d;
  }
}

constexpr uint32_t kKeyMixer = 0x846ca68b;

/// Scrambles the upper bits of a key, whose own are too regular to spread a lattice over a small table.
SKEWFIELD_PORTABLE uint32_t mixKey(uint32_t key) { return (key ^ key >> 16) * kKeyMixer; }

/// Slots after the end of each table that stay zero. Absent vertices read and write them, which avoids a
/// branch; there are several so that neighbouring samples do not queue on one address.
constexpr uint32_t kSpareSlots = 16;

/// Finds slots in one level's table. A hashed table has no `pilots`, and vertices may share a slot. A sparse
/// table gives each listed key a slot of its own through a perfect hash, and every other key a spare slot.
struct SlotFinder {
  uint32_t slots = 0;
  uint32_t shift = 0;                ///< leaves the upper bits that pick a hashed slot or a sparse bucket
  const uint32_t* pilots = nullptr;  ///< per bucket
  const uint32_t* keys = nullptr;    ///< per slot

  SKEWFIELD_PORTABLE uint32_t hashed(uint32_t key) const { return mixKey(key) >> shift; }
  SKEWFIELD_PORTABLE uint32_t piloted(uint32_t key, uint32_t pilot) const {
    return static_cast<uint32_t>(uint64_t{(key ^ pilot) * kKeyMixer} * slots >> 32);
  }
  SKEWFIELD_PORTABLE uint32_t sparse(uint32_t key, uint32_t spare) const {
    const uint32_t slot = piloted(key, pilots[key >> shift]);
    const uint32_t present = keys[slot] == key ? ~0U : 0U;  // a mask, because a branch here cannot be predicted
    return (slot & present) | ((slots + spare) & ~present);
  }
  SKEWFIELD_PORTABLE uint32_t operator()(uint32_t key) const {
    return pilots != nullptr ? sparse(key, 0) : hashed(key);
  }
};

}  // namespace skewfield
