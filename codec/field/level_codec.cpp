#include "codec/field/level_codec.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// A region is a run of the octree's nodes at this height, of which there are few enough to code in turn.
constexpr int kRegionHeight = 3;
/// A smaller region would lose too much to its borders and to learning.
constexpr size_t kVerticesPerRegion = 4096;
/// The first region teaches the models, and the rest then fill 16 or 32 cores.
constexpr size_t kMostRegions = 33;
/// Enough for the most vertices that a field may have.
constexpr int kCountBits = 25;

}  // namespace

struct LevelCodec::Region {
  CodedLevel level;
  std::vector<LevelWalk::Node> nodes;
  std::string stream;
};

std::vector<LevelCodec::Region> LevelCodec::cut(const CodedLevel& level, std::span<const LevelWalk::Node> nodes) {
  const size_t most = std::min(kMostRegions, level.count / kVerticesPerRegion);
  std::vector<Region> regions;
  size_t first = 0;
  while (!nodes.empty() && regions.size() < most) {
    size_t taken = 1;
    while (taken < nodes.size() && nodes[taken - 1].end * most < level.count * (regions.size() + 1)) ++taken;
    const size_t count = coder_.codeRaw(nodes[taken - 1].end - first, kCountBits);
    taken = coder_.codeRaw(taken, kCountBits);
    if (taken == 0 || taken > nodes.size() || count > level.count - first) break;
    Region& region = regions.emplace_back(
        Region{{.features = level.features, .count = count}, {nodes.data(), nodes.data() + taken}});
    if (!coder_.decoding()) {
      region.level.vertices.assign(&level.vertices[first], &level.vertices[first] + count);
      const int32_t* values = &level.values[first * level.features];
      region.level.values.assign(values, values + count * level.features);
      for (LevelWalk::Node& node : region.nodes) node.begin -= first, node.end -= first;
    }
    nodes = nodes.subspan(taken);
    first += count;
  }
  if (!nodes.empty() || first != level.count || (coder_.decoding() && streams_->size() < regions.size()))
    throw Error("the file is damaged: a level's regions do not add up");
  return regions;
}

void LevelCodec::codeRegions(CodedLevel& level, std::span<const LevelWalk::Node> nodes) {
  std::vector<Region> regions = cut(level, nodes);
  unmerged_.assign(regions.size(), {level.weight, std::vector<KeyMap<int32_t>>(kRegionHeight)});
  const auto codeRegion = [&](size_t index, LevelModels& models) {
    Region& region = regions[index];
    BitCoder coder = coder_.decoding() ? BitCoder::decoder((*streams_)[index]) : BitCoder::encoder();
    std::vector<KeyMap<int64_t>> sums(sums_.size());
    LevelWalk(coder, models, dims_, std::span(trees_).first(sums.size()), sums, unmerged_[index])
        .descend(region.level, std::move(region.nodes), trees_.back().nodes[kRegionHeight], kRegionHeight, 0);
    if (!coder.decoding()) region.stream = coder.finish();
  };
  codeRegion(0, models_);
  parallelFor(regions.size() - 1, [&](size_t task) {
    LevelModels models = models_;
    codeRegion(task + 1, models);
  });
  for (Region& region : regions) {
    if (!coder_.decoding()) {
      streams_->push_back(std::move(region.stream));
      continue;
    }
    streams_->pop_front();
    level.vertices.insert(level.vertices.end(), region.level.vertices.begin(), region.level.vertices.end());
    level.values.insert(level.values.end(), region.level.values.begin(), region.level.values.end());
  }
}

void LevelCodec::mergeRegions() {
  for (int height = 0; height < kRegionHeight && !unmerged_.empty(); ++height) {
    size_t count = 0;
    for (const LevelTree& tree : unmerged_) count += tree.nodes[height].size();
    KeyMap<int32_t>& all = trees_.back().nodes[height] = KeyMap<int32_t>(count);
    for (const LevelTree& tree : unmerged_) all.insert(tree.nodes[height]);
  }
  unmerged_.clear();
}

void LevelCodec::code(CodedLevel& level) {
  mergeRegions();
  sums_.resize(trees_.size());
  LevelTree& tree = trees_.emplace_back(LevelTree{level.weight, std::vector<KeyMap<int32_t>>(level.depth + 1)});
  if (level.count == 0) return;
  const bool isCut = streams_ != nullptr && level.depth > kRegionHeight && level.count >= 4 * kVerticesPerRegion;
  const std::vector<LevelWalk::Node> nodes =
      LevelWalk(coder_, models_, dims_, std::span(trees_).first(sums_.size()), sums_, tree)
          .descend(level, {{{}, 0, level.vertices.size()}}, tree.nodes[level.depth], level.depth,
                   isCut ? kRegionHeight : 0);
  if (isCut) codeRegions(level, nodes);
}

}  // namespace skewfield
