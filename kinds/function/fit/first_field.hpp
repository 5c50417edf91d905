#pragma once
// The shape of a function's field, and the parameters that it starts with.

#include "kinds/function/fit/split_table.hpp"

namespace skewfield {

struct FieldPlan {
  Lattice lattice;
  int dims;
  Network network;
  /// The coarsest levels. They hold the coordinates themselves, so the perceptron alone can fit what is smooth.
  std::vector<Level> coordinateLevels;
  /// From coarse to as fine as the rows can fill.
  std::vector<Level> detailLevels;
};

/// `maxBytes` is 0 for no limit.
FieldPlan planField(const SplitTable& table, Lattice lattice, size_t maxBytes);
/// With so many of the detail levels.
Field firstField(const FieldPlan& plan, size_t detailLevels, uint64_t seed);

}  // namespace skewfield
