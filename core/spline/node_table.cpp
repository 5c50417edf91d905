#include "core/spline/node_table.hpp"

#include "core/spline/block_sums.hpp"

namespace skewfield {

NodeTable::NodeTable(const PackedSplines& field) : liveKeys_(field.liveNodes.size()), arounds_(liveKeys_.size()) {
  using namespace node_lookup;
  std::ranges::transform(field.liveNodes, liveKeys_.begin(), [](uint64_t key) { return keyOf(fromMortonKey(key)); });
  std::ranges::sort(liveKeys_);
  std::vector<uint32_t> keys = liveKeys_;
  for (const uint32_t stride : {1, 1 << kKeyBits, 1 << 2 * kKeyBits}) {
    for (size_t at = 0, count = keys.size(); at < count; ++at) keys.push_back(keys[at] + stride);
    std::ranges::sort(keys);
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  }
  nodes_.resize(keys.size());

  BlockSums sums(field);
  for (const uint64_t key : field.liveNodes) {
    const Vec3i node = fromMortonKey(key);
    NodeTableView::Around& around = arounds_[rankOf(liveKeys_, keyOf(node))];
    for (int corner = 0; corner < 8; ++corner) around[corner] = rankOf(keys, keyOf(node + cubeCorner(corner)));
    const BlockSums::Values& values = sums.upTo(kNodeLevel, key);
    for (int at = 0; at < kBlockValues; ++at) {
      const Vec3i vertex = blockVertex(at);
      nodes_[around[cornerAt(vertex, 2)]].collapsed[termIndex(vertex)] =
          static_cast<int16_t>((values[at] + (1 << (kSumSpareBits - 1))) >> kSumSpareBits);
    }
  }

  const PackedLevel& finest = field.levels[kFinestSplineLevel];
  finest_ = finest.values;
  masks_.resize(finest.blocks.size() + 1);
  firsts_.resize(masks_.size());
  for (uint32_t index = 1; index < masks_.size(); ++index) {
    const PackedLevel::Block& block = finest.blocks[index - 1];
    masks_[index] = block.mask;
    firsts_[index] = block.first;
    const Vec3i shifted = fromMortonKey(block.key) + Vec3i::all(1), node = shifted / 2;
    if (largest(node) > kFirstNode + kNodesAcross || largest(-node) > -kFirstNode) continue;
    const uint32_t found = rankOf(keys, keyOf(node));
    if (keys.empty() || keys[found] != keyOf(node)) continue;
    nodes_[found].blocks[cornerAt(shifted, 0)] = index;
  }
}

Vec3i NodeTable::liveNode(size_t index) const {
  using node_lookup::kKeyBits;
  constexpr int kMask = (1 << kKeyBits) - 1;
  const auto key = static_cast<int>(liveKeys_[index]);
  return Vec3i{key & kMask, key >> kKeyBits & kMask, key >> 2 * kKeyBits} + Vec3i::all(kFirstNode);
}

void NodeTable::forCoefficientsOver(float least, size_t index,
                                    const std::function<void(const Vec3i&, float)>& use) const {
  const NodeTableView::Around& around = arounds_[index];
  std::array<float, kBlockValues> collapsed, refined;
  for (int at = 0; at < kBlockValues; ++at)
    collapsed[at] = static_cast<float>(node_lookup::collapsedAt(view(), around, blockVertex(at) - Vec3i::all(1)));
  for (int octant = 0; octant < 8; ++octant) {
    refineBlock(collapsed.data(), octant, refined.data());
    const Vec3i way = cubeCorner(octant);
    for (int at = 0; at < kBlockValues; ++at) {
      // The lower child along an axis has already given the three vertices that the two share.
      if (largest(way * 3 - blockVertex(at)) > 0) continue;
      const Vec3i vertex = way * kBlockCells + blockVertex(at) - Vec3i::all(1);
      const float value = refined[at] + static_cast<float>(node_lookup::finestAt(view(), around, vertex));
      if (value * kPackedQuantum > least) use(liveNode(index) * 8 + vertex, value * kPackedQuantum);
    }
  }
}

}  // namespace skewfield
