#pragma once
// The steps of a query on a BlockTree, shared by the back ends.

#include <cmath>

#include "core/spline/block.hpp"
#include "core/spline/box_spline.hpp"
#include "core/spline/spline_space.hpp"

namespace skewfield {

/// A table has the entry for each block of this level, which spares a query the first descents.
constexpr int kTopLevel = 6;

/// An entry is a block's number times 16, plus its level. A block stands in for the children that it lacks.
struct BlockTreeView {
  const int32_t* top;
  const int32_t* children;  ///< eight entries to a block
  const float* values;      ///< kBlockValues to a block
  int descents;             ///< from the top table to the finest block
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
  return (k >> kShift) << 2 * kTopLevel | (j >> kShift) << kTopLevel | i >> kShift;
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

/// All the steps, for one point. `gradient` may be null.
SKEWFIELD_LANEWISE float valueAt(const BlockTreeView& tree, const float* point, float* gradient) {
  const Spot spot = spotOf(point[0], point[1], point[2]);
  int32_t entry = tree.top[topIndex(spot.i, spot.j, spot.k)];
  for (int descent = 0; descent < tree.descents; ++descent)
    entry = tree.children[childIndex(entry, spot.i, spot.j, spot.k)];
  const Cell cell = cellOf(entry, spot);
  const box_spline::Jet jet =
      box_spline::blend(cell.a, cell.b, cell.c, [&](int i, int j, int k) SKEWFIELD_INLINE_LAMBDA {
        return tree.values[cell.first + i * cell.strideA + j * cell.strideB + k * cell.strideC];
      });
  if (gradient != nullptr) {
    gradient[0] = slopeAlong(1, cell, jet);
    gradient[1] = slopeAlong(kBlockSpan, cell, jet);
    gradient[2] = slopeAlong(kBlockSpan * kBlockSpan, cell, jet);
  }
  return jet.value;
}

}  // namespace block_lookup
}  // namespace skewfield
