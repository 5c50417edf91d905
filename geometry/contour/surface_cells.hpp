#pragma once

#include <array>
#include <vector>

#include "core/base/monitor.hpp"
#include "core/mesh/implicit.hpp"

namespace skewfield::geometry {

/// A corner of a grid, the cell above it, or with two more bits an edge from it. A step along an axis is an addition.
using GridKey = uint64_t;
constexpr int kGridKeyBits = 20;

constexpr GridKey stepAlong(int axis) { return GridKey{1} << (kGridKeyBits * axis); }
constexpr GridKey edgeFrom(GridKey corner, int axis) { return corner << 2 | axis; }
constexpr GridKey startOfEdge(GridKey edge) { return edge >> 2; }
constexpr int axisOfEdge(GridKey edge) { return static_cast<int>(edge & 3); }
inline Vec3d placeOfKey(GridKey key) {
  const auto along = [&](int axis) { return static_cast<double>(key / stepAlong(axis) % stepAlong(1)); };
  return {along(0), along(1), along(2)};
}
/// The twelve of a cell.
std::array<GridKey, 12> edgesOfCell(GridKey cell);
/// The four around an edge, counter-clockwise seen from its end.
std::array<GridKey, 4> cellsOfEdge(GridKey edge);

/// Where the zero set crosses a grid.
struct SurfaceCells {
  struct Edge {
    GridKey key;
    double from, to;  ///< the values at its ends, of which just one is negative
  };

  std::vector<GridKey> cells;  ///< in order
  std::vector<Edge> edges;     ///< likewise
};

/// Refines a coarse grid wherever it may hold some of the surface, and then follows what it has found to its end. The
/// function takes grid coordinates, and must be positive under 2 and beyond `size`. With `isDistance` it is in voxels,
/// and no part that holds a corner is missed.
SurfaceCells findSurfaceCells(const ImplicitFunction& function, const Vec3d& size, bool isDistance,
                              const Monitor& monitor);

}  // namespace skewfield::geometry
