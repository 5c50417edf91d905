#include "cpu/queries/keyed_tables.hpp"

#include <algorithm>
#include <bit>

namespace skewfield::cpu {
namespace {

constexpr size_t kMaxDirectSlots = size_t{1} << 18;  ///< A larger table would miss the cache more than hashing costs.
constexpr size_t kMaxDirectSlotsPerKey = 64;         ///< An emptier one wastes the cache too.

/// The keys of a small lattice are spread so evenly that their upper bits alone often tell them apart. Zero if not.
uint32_t directShiftFor(const std::vector<uint32_t>& keys) {
  const size_t most = std::min(kMaxDirectSlots, kMaxDirectSlotsPerKey * keys.size());
  for (size_t slots = std::bit_ceil(keys.size() + 2); slots <= most; slots *= 2) {
    const uint32_t shift = 32 - std::countr_zero(slots);
    std::vector<uint8_t> taken(slots);
    if (std::ranges::none_of(keys, [&](uint32_t key) { return taken[key >> shift]++ > 0; })) return shift;
  }
  return 0;
}

KeyedTable keyedTable(const SlotFinder& finder, std::span<const float> values) {
  std::vector<uint32_t> keys;
  for (uint32_t slot = 0; slot < finder.slots; ++slot) {
    if (values[slot] != 0 && finder(finder.keys[slot]) == slot) keys.push_back(finder.keys[slot]);
  }
  KeyedTable table{.directShift = directShiftFor(keys)};
  table.pairs.resize(table.directShift > 0 ? size_t{2} << (32 - table.directShift) : size_t{2} * finder.slots);
  for (const uint32_t key : keys) {
    const size_t own = finder(key), slot = table.directShift > 0 ? key >> table.directShift : own;
    table.pairs[2 * slot] = key;
    table.pairs[2 * slot + 1] = std::bit_cast<uint32_t>(values[own]);
  }
  return table;
}

}  // namespace

std::vector<KeyedTable> keyedTables(const Field& field) {
  std::vector<KeyedTable> tables;
  for (const Level& level : field.levels()) {
    const bool suits = level.index && level.features == 1;
    tables.push_back(suits ? keyedTable(level.finder(), field.values(tables.size() + 1)) : KeyedTable{});
  }
  return tables;
}

}  // namespace skewfield::cpu
