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

/// Vertices that follow each other along the first axis are looked up together, so many at a time. That axis's stride
/// leaves 1 over it, so a key's lowest bits are its place in its run.
constexpr uint32_t kRunLength = 8;
static_assert(keyStride(0) % kRunLength == 1);

/// The key of the first place in a vertex's run.
SKEWFIELD_PORTABLE uint32_t runKeyOf(uint32_t key) { return key - key % kRunLength * keyStride(0); }

/// The vertices that a sparse level has of one run. Their slots follow each other.
struct alignas(8) SparseRun {
  uint32_t key = 0;
  uint32_t slots = 0;  ///< the first, above a bit for each place that has one
};

/// Finds slots in one level's table. A hashed table has no `pilots`, and vertices may share a slot. A sparse
/// table finds a key's run through a perfect hash, and gives each key that it lacks a spare slot.
struct SlotFinder {
  uint32_t slots = 0;
  uint32_t shift = 0;                ///< leaves the upper bits that pick a hashed slot or a sparse bucket
  const uint32_t* pilots = nullptr;  ///< per bucket
  const SparseRun* runs = nullptr;
  uint32_t runCount = 0;

  SKEWFIELD_PORTABLE uint32_t hashed(uint32_t key) const { return mixKey(key) >> shift; }
  SKEWFIELD_PORTABLE uint32_t piloted(uint32_t runKey, uint32_t pilot) const {
    return static_cast<uint32_t>(uint64_t{(runKey ^ pilot) * kKeyMixer} * runCount >> 32);
  }
  SKEWFIELD_PORTABLE uint32_t sparse(uint32_t key) const {
    const uint32_t runKey = runKeyOf(key), own = 1U << key % kRunLength;
    const SparseRun run = runs[piloted(runKey, pilots[runKey >> shift])];
    const bool present = run.key == runKey && (run.slots & own) != 0;
    return present ? (run.slots >> kRunLength) + countOnes(run.slots & (own - 1)) : slots;
  }
  SKEWFIELD_PORTABLE uint32_t operator()(uint32_t key) const { return pilots != nullptr ? sparse(key) : hashed(key); }
};

}  // namespace skewfield
