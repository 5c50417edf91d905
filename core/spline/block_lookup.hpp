#pragma once
// The steps of a query on a BlockTree, shared by the back ends.

#include <algorithm>
#include <cmath>

#include "core/spline/block.hpp"
#include "core/spline/box_spline.hpp"
#include "core/spline/spline_space.hpp"

namespace skewfield {

/// A table has the entry for each block of this level, which spares a query the first descents.
constexpr int kTopLevel = 6;

/// No query leaves the middle half of that level, so the table has only that, and the blocks at its far walls.
constexpr int kTopSide = (1 << (kTopLevel - 1)) + 1;

/// A block that is not collapsed. It lists the few terms of its own level that reach it, which add to its parent's sum.
struct SparseBlock {
  using Terms = uint32_t;  ///< a bit for each
  static constexpr int kMostTerms = 32;

  Terms near[3][kBlockCells];  ///< for each axis and cell along it, those whose vertex is from -1 to 2 cells on
  int32_t firstTerm;
  uint32_t children;  ///< the first one's number times 256, and a bit for each octant that has one
};

/// An entry is a block's number times 16, plus its level. A block stands in for the children that it lacks.
struct BlockTreeView {
  const int32_t* top;
  const int32_t* children;        ///< eight entries to a block
  const float* values;            ///< kBlockValues to a block
  const int32_t* sparseChildren;  ///< beside `children`: a sparse block's number, or 0
  const SparseBlock* sparse;
  const float* termValues;
  const uint16_t* termPlaces;  ///< as blockIndex gives them
  int descents;                ///< from the top table to the finest block
};

namespace block_lookup {

constexpr int kLevelBits = 4;
constexpr int kLevelMask = 15;

/// A point in spline space, and its cell of the finest level.
struct Spot {
  float x, y, z;
  int32_t i, j, k;
};

SKEWFIELD_LANEWISE int32_t finestCell(float place) {
  return static_cast<int32_t>(floorf(place * (1 << kFinestSplineLevel))) + (2 << kFinestSplineLevel);
}

/// A point outside the domain, or one that is not a number, moves to its edge.
SKEWFIELD_LANEWISE Spot spotOf(float x, float y, float z) {
  const float sum = x + y + z;
  const auto place = [&](float coordinate) SKEWFIELD_INLINE_LAMBDA {
    return box_spline::smaller(box_spline::larger(toSplineSpace(coordinate, sum), -1), 1);
  };
  const float u = place(x), v = place(y), w = place(z);
  return {u, v, w, finestCell(u), finestCell(v), finestCell(w)};
}

SKEWFIELD_LANEWISE int32_t topIndex(int32_t i, int32_t j, int32_t k) {
  constexpr int kShift = kFinestSplineLevel + 2 - kTopLevel;
  constexpr int kFirst = kTopSide / 2;
  return (((k >> kShift) - kFirst) * kTopSide + (j >> kShift) - kFirst) * kTopSide + (i >> kShift) - kFirst;
}

SKEWFIELD_LANEWISE int32_t childIndex(int32_t entry, int32_t i, int32_t j, int32_t k) {
  const int shift = kFinestSplineLevel + 1 - (entry & kLevelMask);
  return (entry >> kLevelBits) * 8 + (i >> shift & 1) + (j >> shift & 1) * 2 + (k >> shift & 1) * 4;
}

/// A point's cell in its block, with the axes in falling order of the point's fractions.
struct Cell {
  int32_t first;  ///< the lowest corner's place in BlockTreeView::values
  int32_t strideA, strideB, strideC;
  float a, b, c;
  float scale;  ///< cells to a unit of spline space
};

SKEWFIELD_LANEWISE void order(float& high, float& low, int32_t& highStride, int32_t& lowStride) {
  const int32_t swap = low > high ? highStride ^ lowStride : 0;
  const float larger = box_spline::larger(high, low);
  low = box_spline::smaller(high, low);
  high = larger;
  highStride ^= swap;
  lowStride ^= swap;
}

SKEWFIELD_LANEWISE Cell cellOf(int32_t entry, const Spot& spot) {
  const int level = entry & kLevelMask, shift = kFinestSplineLevel - level;
  const auto scale = static_cast<float>(1 << level);
  const float x = spot.x * scale, y = spot.y * scale, z = spot.z * scale;
  const int32_t inBlock =
      ((spot.k >> shift & 3) * kBlockSpan + (spot.j >> shift & 3)) * kBlockSpan + (spot.i >> shift & 3);
  constexpr int kCorner = (kBlockSpan + 1) * kBlockSpan + 1;
  Cell cell{(entry >> kLevelBits) * kBlockValues + kCorner + inBlock,
            1,
            kBlockSpan,
            kBlockSpan * kBlockSpan,
            x - floorf(x),
            y - floorf(y),
            z - floorf(z),
            scale};
  order(cell.a, cell.b, cell.strideA, cell.strideB);
  order(cell.b, cell.c, cell.strideB, cell.strideC);
  order(cell.a, cell.b, cell.strideA, cell.strideB);
  return cell;
}

/// The derivative along the unit cube's axis whose vertices lie `stride` apart in a block.
SKEWFIELD_LANEWISE float slopeAlong(int32_t stride, const Cell& cell, const box_spline::Jet& jet) {
  // Multiplying by a truth value keeps the loop around this free of branches.
  const float direct = jet.c + static_cast<float>(cell.strideA == stride) * (jet.a - jet.c) +
                       static_cast<float>(cell.strideB == stride) * (jet.b - jet.c);
  return kSplineShrink * cell.scale * (direct + (jet.a + jet.b + jet.c) * (1.0F / 3));
}

/// What a sparse block has for a point.
struct SparseStep {
  SparseBlock::Terms terms;
  int32_t child;  ///< or 0
};

SKEWFIELD_LANEWISE SparseStep stepInto(const SparseBlock& block, int level, int32_t i, int32_t j, int32_t k) {
  const int shift = kFinestSplineLevel - level, x = i >> shift & 3, y = j >> shift & 3, z = k >> shift & 3;
  const int octant = x / 2 + y / 2 * 2 + z / 2 * 4;
  const auto child = static_cast<int32_t>(block.children >> 8) + countOnes(block.children & ((1U << octant) - 1));
  return {block.near[0][x] & block.near[1][y] & block.near[2][z],
          child * static_cast<int32_t>(block.children >> octant & 1)};
}

/// All the steps, for one point. `gradient` may be null. `InRegisters` blends each term of a sparse block by itself,
/// which takes longer but needs no array.
template <bool InRegisters>
SKEWFIELD_LANEWISE float valueAt(const BlockTreeView& tree, const float* point, float* gradient) {
  const Spot spot = spotOf(point[0], point[1], point[2]);
  int32_t entry = tree.top[topIndex(spot.i, spot.j, spot.k)];
  for (int descent = 0; descent < tree.descents; ++descent)
    entry = tree.children[childIndex(entry, spot.i, spot.j, spot.k)];
  int32_t number = tree.sparseChildren[childIndex(entry, spot.i, spot.j, spot.k)];
  if constexpr (!InRegisters) __builtin_prefetch(tree.sparse + number);
  float value = 0;
  Vec3f slope;
  const auto add = [&](const Cell& cell, const auto& valueOfPlace) SKEWFIELD_INLINE_LAMBDA {
    const box_spline::Jet jet =
        box_spline::blend(cell.a, cell.b, cell.c, [&](int i, int j, int k) SKEWFIELD_INLINE_LAMBDA {
          return valueOfPlace(cell.first + i * cell.strideA + j * cell.strideB + k * cell.strideC);
        });
    value += jet.value;
    slope = slope + Vec3f{slopeAlong(1, cell, jet), slopeAlong(kBlockSpan, cell, jet),
                          slopeAlong(kBlockSpan * kBlockSpan, cell, jet)};
  };
  add(cellOf(entry, spot), [&](int32_t place) { return tree.values[place]; });
  for (int level = (entry & kLevelMask) + 1; number != 0; ++level) {
    const int32_t firstTerm = tree.sparse[number].firstTerm;
    SparseStep step = stepInto(tree.sparse[number], level, spot.i, spot.j, spot.k);
    number = step.child;
    if constexpr (!InRegisters) __builtin_prefetch(tree.sparse + number);
    if (step.terms == 0) continue;
    const Cell cell = cellOf(level, spot);
    if constexpr (InRegisters) {
      for (; step.terms != 0; step.terms &= step.terms - 1) {
        const int32_t term = firstTerm + countOnes(~step.terms & (step.terms - 1));
        add(cell, [&](int32_t place) { return place == tree.termPlaces[term] ? tree.termValues[term] : 0.0F; });
      }
    } else {
      float values[kBlockValues];
      for (int row = 0; row < 16; ++row)
        std::fill_n(values + cell.first + (row / 4 * kBlockSpan + row % 4) * kBlockSpan - blockIndex(0, 0, 0), 4, 0.0F);
      for (; step.terms != 0; step.terms &= step.terms - 1) {
        const int32_t term = firstTerm + std::countr_zero(step.terms);
        values[tree.termPlaces[term]] = tree.termValues[term];
      }
      add(cell, [&](int32_t place) { return values[place]; });
    }
  }
  if (gradient != nullptr) gradient[0] = slope.x, gradient[1] = slope.y, gradient[2] = slope.z;
  return value;
}

}  // namespace block_lookup
}  // namespace skewfield
