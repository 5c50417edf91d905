#pragma once

#include "kinds/function/model/function_model.hpp"

namespace skewfield {

/// With fewer, the rows that are held out could not tell a fit from a guess.
constexpr size_t kFewestRows = 50;

/// Rows in the field's own units.
struct UnitRows {
  std::vector<float> points, targets;
  size_t count = 0;
};

/// A table, shuffled, with some rows held out. Rows with the same coordinates stay on the same side.
struct SplitTable {
  FunctionColumns columns;
  UnitRows training, heldOut;
  std::vector<size_t> heldOutRows;  ///< where each is in the table
};

/// `numbers` has rows of `dims` coordinates and then values, all finite, with a name for each column. Throws if too few
/// have different coordinates.
SplitTable splitTable(std::span<const double> numbers, const std::vector<std::string>& names, int dims, uint64_t seed);

}  // namespace skewfield
