#pragma once
// Fitting a spline field to weighted samples by coordinate descent. A back end does the sweeps, and holds no policy.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/spline/term_rule.hpp"

namespace skewfield {

/// Samples in spline space, in the order of their cells' Morton keys. A residual is the target less the field.
struct SplineSamples {
  std::vector<float> x, y, z, weights, residuals;
};

struct SampleRange {
  uint32_t begin, end;
};

/// The terms of one level that a sweep may change, each with the samples that it reaches.
struct Columns {
  struct Column {
    float x, y, z;                  ///< the vertex, in cells from spline space's origin
    uint32_t firstRange, endRange;  ///< in `ranges`
  };
  static constexpr int kPhases = 8;

  float cellsPerUnit = 1;
  std::vector<Column> columns;
  std::vector<SampleRange> ranges;
  /// A group's columns are solved in turn. Group g has those from groups[g] up to groups[g + 1].
  std::vector<uint32_t> groups;
  /// The groups of a phase share no sample, so they are solved at once. Phase p has those from phases[p] up to the
  /// next.
  std::array<uint32_t, kPhases + 1> phases{};
};

class SplineSolver {
 public:
  virtual ~SplineSolver() = default;

  virtual void setSamples(const SplineSamples& samples) = 0;
  /// Applies updatedTerm to each column, with one state for each, and keeps the residuals up to date.
  virtual void sweep(const Columns& columns, const TermRule& rule, std::span<TermState> states) = 0;
  virtual void downloadResiduals(std::span<float> residuals) = 0;
};

}  // namespace skewfield
