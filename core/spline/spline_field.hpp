#pragma once

#include <cstdint>
#include <vector>

#include "core/spline/spline_space.hpp"

namespace skewfield {

/// One box spline, at a vertex of a level.
struct SplineTerm {
  uint64_t key;  ///< the vertex's mortonKey
  float value;

  friend bool operator==(const SplineTerm&, const SplineTerm&) = default;
};

struct SplineLevel {
  std::vector<SplineTerm> terms;  ///< by rising key, and none of them zero
  /// Once the level is rounded, its values are whole multiples of this, which is a whole multiple of kSplineQuantum.
  float step = 0;
};

constexpr float kSplineQuantum = 0x1p-26F;
/// No value of a term is larger. It is many times the widest distance in the domain.
constexpr float kLargestTerm = 64;

/// A smooth function in and around the unit cube: a sum of quintic box splines, on lattices that double in
/// resolution, each with terms only where the coarser ones fall short. It needs no network.
struct SplineField {
  std::vector<SplineLevel> levels;

  size_t termCount() const {
    size_t count = 0;
    for (const SplineLevel& level : levels) count += level.terms.size();
    return count;
  }
  /// The last that has a term.
  int finestLevel() const {
    int level = static_cast<int>(levels.size()) - 1;
    while (level > 0 && levels[level].terms.empty()) --level;
    return std::max(level, 0);
  }
};

}  // namespace skewfield
