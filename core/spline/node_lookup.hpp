#pragma once
// The steps of a query on a NodeTable, shared by the back ends.

#include "core/spline/block_lookup.hpp"
#include "core/spline/packed_splines.hpp"

namespace skewfield {

struct NodeTableView {
  /// It holds the collapsed vertices from -1 to 2 of its block, and the finest blocks from -1 to 0 of its first child.
  /// A live node therefore finds all that it needs in itself and the seven nodes after it.
  struct Node {
    std::array<int16_t, 64> collapsed;
    std::array<uint32_t, 8> blocks;  ///< in `masks` and `firsts`, whose first entry is an empty block
  };
  using Around = std::array<uint32_t, 8>;

  std::span<const Node> nodes;
  std::span<const uint64_t> masks;
  std::span<const uint32_t> firsts;
  std::span<const int16_t> finest;
  std::span<const uint32_t> liveKeys;  ///< rising
  std::span<const Around> arounds;     ///< for each of those
};

namespace node_lookup {

constexpr int kKeyBits = 10;
constexpr uint32_t kNoKey = UINT32_MAX;

constexpr uint32_t keyOf(const Vec3i& node) {
  return static_cast<uint32_t>((node.z - kFirstNode) << 2 * kKeyBits | (node.y - kFirstNode) << kKeyBits |
                               (node.x - kFirstNode));
}

constexpr uint32_t keyAt(const Vec3d& place) {
  const auto within = [](double along) { return along >= 8 * kFirstNode && along < 8 * (kFirstNode + kNodesAcross); };
  return within(place.x) && within(place.y) && within(place.z) ? keyOf(place.as<int>() / 8) : kNoKey;
}

/// Where a key is among rising ones, if it is there. It has no branch, which scattered points would mispredict.
constexpr uint32_t rankOf(std::span<const uint32_t> keys, uint32_t key) {
  size_t first = 0;
  for (size_t left = keys.size(); left > 1; left -= left / 2) first += keys[first + left / 2] <= key ? left / 2 : 0;
  return static_cast<uint32_t>(first);
}

/// Null unless the node is live.
constexpr const NodeTableView::Around* liveAt(const NodeTableView& table, uint32_t key) {
  const uint32_t index = rankOf(table.liveKeys, key);
  return !table.liveKeys.empty() && table.liveKeys[index] == key ? &table.arounds[index] : nullptr;
}

/// Which of a 2 by 2 by 2 cube, from each coordinate's bit at this place.
constexpr int cornerAt(const Vec3i& at, int bit) {
  return (at.x >> bit & 1) | (at.y >> bit & 1) << 1 | (at.z >> bit & 1) << 2;
}

/// In quanta. The vertex counts from the live node's first of that level, and may be -1.
constexpr int collapsedAt(const NodeTableView& table, const NodeTableView::Around& around, const Vec3i& vertex) {
  const Vec3i held = vertex + Vec3i::all(1);
  return table.nodes[around[cornerAt(held, 2)]].collapsed[termIndex(held)];
}

/// The same for the finest level.
SKEWFIELD_PORTABLE int finestAt(const NodeTableView& table, const NodeTableView::Around& around, const Vec3i& vertex) {
  const Vec3i held = vertex + Vec3i::all(kBlockCells);
  const uint32_t block = table.nodes[around[cornerAt(held, 3)]].blocks[cornerAt(held, 2)];
  const uint64_t mask = table.masks[block], bit = uint64_t{1} << termIndex(held);
  return (mask & bit) != 0 ? table.finest[table.firsts[block] + countOnes(mask & (bit - 1))] : 0;
}

/// Sorts the fractions, and returns the rank of each axis among them, from 0 for the highest.
SKEWFIELD_LANEWISE Vec3i sortFractions(Vec3f& fraction) {
  Vec3i axes{0, 1, 2};
  block_lookup::order(fraction.x, fraction.y, axes.x, axes.y);
  block_lookup::order(fraction.y, fraction.z, axes.y, axes.z);
  block_lookup::order(fraction.x, fraction.y, axes.x, axes.y);
  const auto rankOfAxis = [&](int axis)
                              SKEWFIELD_INLINE_LAMBDA { return (axes.y == axis ? 1 : 0) + (axes.z == axis ? 2 : 0); };
  return {rankOfAxis(0), rankOfAxis(1), rankOfAxis(2)};
}

}  // namespace node_lookup
}  // namespace skewfield
