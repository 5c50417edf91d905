#pragma once
// Sizes the tables of hashed levels by the vertices that are really used. A count by the resolution alone is far out
// for a simplex lattice in many dimensions, most of whose vertices lie outside the unit cube.

#include "core/field/support.hpp"

namespace skewfield {

/// How many vertices the points touch.
size_t touchedVertices(Lattice lattice, float scale, PointSpan points);

/// A table in which few of so many vertices share a slot, unless it would need more than `mostBits`.
int tableBitsFor(size_t vertices, int mostBits);

}  // namespace skewfield
