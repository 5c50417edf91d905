#pragma once
// A rounded spline field in about four bytes a term, for models that must stay small while they are open.

#include <array>
#include <bit>
#include <span>
#include <vector>

#include "core/spline/block.hpp"
#include "core/spline/spline_field.hpp"

namespace skewfield {

/// Every value is a 16-bit multiple of the quantum.
constexpr int kPackedBits = 12;
constexpr float kPackedQuantum = 1.0F / (1 << kPackedBits);

/// A block of this level is a node: the unit in which a packed field is present or absent.
constexpr int kNodeLevel = kFinestSplineLevel - 1;
constexpr int kFirstNode = 1536;    ///< The lowest that may be live along each axis, just outside the unit cube.
constexpr int kNodesAcross = 1023;  ///< With one more, a coordinate still fits in ten bits.

/// The 64 vertices that a block owns, x changing fastest, in quanta.
using BlockTerms = std::array<int32_t, 64>;
inline Vec3i termOffset(int index) { return {index & 3, index >> 2 & 3, index >> 4}; }
constexpr int termIndex(const Vec3i& vertex) { return (vertex.z & 3) << 4 | (vertex.y & 3) << 2 | (vertex.x & 3); }

struct PackedLevel {
  struct Block {
    uint64_t key, mask;  ///< the block's mortonKey, and a bit for each of its BlockTerms that is not zero
    uint32_t first;      ///< in `values`

    friend bool operator==(const Block&, const Block&) = default;
  };

  /// Blocks must come by rising key. A value that is too large is clamped.
  void append(uint64_t key, const BlockTerms& terms);
  /// Null if it has no terms.
  const Block* find(const Vec3i& at) const;
  /// Calls `use(offset, value)` for each term of a block.
  template <typename Use>
  void forTermsOf(const Block& block, const Use& use) const {
    const int16_t* value = &values[block.first];
    for (uint64_t bits = block.mask; bits != 0; bits &= bits - 1) use(termOffset(std::countr_zero(bits)), *value++);
  }
  /// The same for the terms of a block and of those around it, from `lowest` to `highest` of the block's own vertices.
  template <typename Use>
  void forTermsAround(const Vec3i& at, int lowest, int highest, const Use& use) const {
    for (int around = 0; around < 27 && !blocks.empty(); ++around) {
      const Vec3i way{around % 3 - 1, around / 3 % 3 - 1, around / 9 - 1};
      const Block* block = find(at + way);
      if (block == nullptr) continue;
      forTermsOf(*block, [&](const Vec3i& offset, int value) {
        const Vec3i vertex = way * kBlockCells + offset;
        if (largest(vertex) <= highest && largest(-vertex) <= -lowest) use(vertex, value);
      });
    }
  }

  friend bool operator==(const PackedLevel&, const PackedLevel&) = default;

  std::vector<Block> blocks;
  std::vector<int16_t> values;
};

struct PackedSplines {
  std::array<PackedLevel, kSplineLevels> levels;
  std::vector<uint64_t> liveNodes;  ///< by rising key; the field is zero outside them

  size_t termCount() const;
  friend bool operator==(const PackedSplines&, const PackedSplines&) = default;
};

/// The terms must be by rising key, and are rounded to the quantum.
PackedLevel packedLevel(std::span<const SplineTerm> terms);
SplineLevel unpackedLevel(const PackedLevel& level);
PackedLevel operator+(const PackedLevel& one, const PackedLevel& other);

}  // namespace skewfield
