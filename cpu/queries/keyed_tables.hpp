#pragma once

#include <vector>

#include "core/field/field.hpp"

namespace skewfield::cpu {

/// A sparse level of one feature, arranged for queries: one load both checks a slot and reads it.
struct KeyedTable {
  std::vector<uint32_t> pairs;  ///< for each slot, its key and then the bits of its value
  /// If not zero, a key shifted right by this is its slot. Otherwise the slots are the level's own.
  uint32_t directShift = 0;
};

/// One for each level, left empty for those of other kinds.
std::vector<KeyedTable> keyedTables(const Field& field);

}  // namespace skewfield::cpu
