#include "core/field/hashed_levels.hpp"

#include <bit>

#include "core/base/key_map.hpp"

namespace skewfield {

size_t touchedVertices(Lattice lattice, float scale, PointSpan points) {
  KeyMap<bool> seen;
  withCellType(lattice, points.dims, [&]<typename Cell>(std::type_identity<Cell> /*type*/) {
    for (size_t at = 0; at < points.coordinates.size(); at += Cell::kDims) {
      const Cell cell(&points.coordinates[at], scale);
      for (int vertex = 0; vertex < Cell::kVertices; ++vertex) seen[vertexKey(cell, vertex)] = true;
    }
  });
  return seen.size();
}

int tableBitsFor(size_t vertices, int mostBits) {
  // Under a quarter of the vertices then share a slot.
  constexpr size_t kSlotsPerVertex = 4;
  // A small table costs nothing to make larger still, so it gets this many.
  constexpr size_t kRoomySlotsPerVertex = 32;
  // The largest table that counts as small.
  constexpr size_t kRoomySlots = 1 << 14;
  const size_t slots = std::max(kSlotsPerVertex * vertices, std::min(kRoomySlotsPerVertex * vertices, kRoomySlots));
  return std::clamp(static_cast<int>(std::bit_width(slots - 1)), 4, mostBits);
}

}  // namespace skewfield
