#pragma once

#include "core/spline/spline_solver.hpp"
#include "core/spline/spline_space.hpp"

namespace skewfield {

/// What samples are sorted by.
inline uint64_t sampleKey(const Vec3f& place) { return mortonKey(cellAt(place, kFinestSplineLevel)); }
inline uint64_t cellKeyAt(uint64_t sampleKey, int level) { return sampleKey >> 3 * (kFinestSplineLevel - level); }

/// The columns for some vertices of a level, given the samples' keys in rising order. It puts the vertices in the
/// order of the columns, and drops repeats.
Columns columnsFor(std::vector<uint64_t>& vertexKeys, int level, std::span<const uint64_t> sampleKeys);

}  // namespace skewfield
