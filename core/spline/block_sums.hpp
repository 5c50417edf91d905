#pragma once

#include "core/spline/packed_splines.hpp"

namespace skewfield {

/// A sum has this many bits below the quantum, so that refining it level after level loses nothing that shows.
constexpr int kSumSpareBits = 8;

/// Collapses a packed field's levels a block at a time, in integers. It remembers only the latest block of each level,
/// so it is quick for keys in rising order and takes almost no memory.
class BlockSums {
 public:
  using Values = std::array<int32_t, kBlockValues>;

  /// The field must outlive it. A level must not change once a sum has used it.
  explicit BlockSums(const PackedSplines& field) : field_(field) { keys_.fill(UINT64_MAX); }

  /// Of this level and the coarser ones. It lasts until the next call.
  const Values& upTo(int level, uint64_t key);
  /// Of the coarser ones alone, as a block of this level.
  Values before(int level, uint64_t key);

 private:
  const PackedSplines& field_;
  std::array<uint64_t, kSplineLevels> keys_;
  std::array<Values, kSplineLevels> sums_;
};

}  // namespace skewfield
