#pragma once

#include <bit>
#include <vector>

#include "core/field/field.hpp"

namespace skewfield::cpu {

/// For each slot, its key and then the bits of its value, so that one load both checks and reads it. Only sparse levels
/// of one feature have such a table, and only while they are not being trained.
using KeyedTable = std::vector<uint32_t>;

inline std::vector<KeyedTable> keyedTables(const Field& field) {
  std::vector<KeyedTable> tables(field.levels().size());
  for (size_t level = 0; level < tables.size(); ++level) {
    const SlotFinder finder = field.levels()[level].finder();
    if (finder.keys == nullptr || field.levels()[level].features != 1) continue;
    tables[level].resize(size_t{2} * finder.slots);
    for (size_t slot = 0; slot < finder.slots; ++slot) {
      tables[level][2 * slot] = finder.keys[slot];
      tables[level][2 * slot + 1] = std::bit_cast<uint32_t>(field.values(level + 1)[slot]);
    }
  }
  return tables;
}

}  // namespace skewfield::cpu
