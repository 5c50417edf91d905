#include "codec/field/level_walk.hpp"

#include <algorithm>
#include <bit>

namespace skewfield {
namespace {

int childIndex(const Vertex& vertex, int height) {
  int child = 0;
  for (int axis = 0; axis < kMaxSparseDims; ++axis) child |= (vertex[axis] >> height & 1) << axis;
  return child;
}

}  // namespace

/// A vertex lies midway along the coarser level's edge from halved(at, 0) to halved(at, 1). `oddStep` moves on
/// along that edge.
Vertex LevelWalk::halved(const Vertex& at, int bias, int oddStep) const {
  Vertex half{};
  for (int axis = 0; axis < dims_; ++axis) half[axis] = ((at[axis] + bias) >> 1) + (at[axis] & 1) * oddStep;
  return half;
}

int64_t LevelWalk::sumBelow(size_t level, const Vertex& at) {
  return level == 0 ? 0 : (sumAt(level - 1, halved(at, 0)) + sumAt(level - 1, halved(at, 1))) >> 1;
}

int64_t LevelWalk::sumAt(size_t level, const Vertex& at) {
  const uint32_t key = keyOf(at);
  if (const int64_t* known = sums_[level].find(key)) return *known;
  const int64_t sum = sumBelow(level, at) + coarser_[level].weight * coarser_[level].nodes[0].valueOr(key, 0);
  return sums_[level][key] = sum;
}

LevelWalk::Surroundings LevelWalk::surroundings(const Vertex& at, int height) {
  const size_t level = coarser_.size();
  const uint32_t key = keyOf(at);
  Surroundings around;
  for (uint32_t back = 1; back < 1U << dims_; ++back) {
    uint32_t neighbour = key;
    for (int axis = 0; axis < dims_; ++axis) neighbour -= (back >> axis & 1) * keyStride(axis);
    const int32_t* value = tree_.nodes[height].find(neighbour);
    if (value == nullptr) continue;
    // A simplex lattice's nearest neighbours lie along the axes and the main diagonal.
    const int weight = std::has_single_bit(back) || back + 1 == 1U << dims_ ? 2 : 1;
    around.neighbours |= std::has_single_bit(back) ? back : 0;
    around.diagonals += std::has_single_bit(back) ? 0 : 1;
    around.neighbourSum += int64_t{weight} * *value;
    around.neighbourSize += weight * std::abs(int64_t{*value});
  }
  if (level == 0) return around;

  const LevelTree& coarser = coarser_[level - 1];
  if (height > 0) {
    if (static_cast<size_t>(height) <= coarser.nodes.size())
      around.parentSize = std::abs(coarser.nodes[height - 1].valueOr(key, 0));
    Vertex centre{};
    for (int axis = 0; axis < dims_; ++axis) centre[axis] = 2 * at[axis] + 1;
    if (static_cast<size_t>(height) <= level) around.coarseSum = sumBelow(level + 1 - height, centre) / tree_.weight;
    return around;
  }
  const Vertex low = halved(at, 0), high = halved(at, 1);
  const int64_t lowValue = coarser.nodes[0].valueOr(keyOf(low), 0),
                highValue = coarser.nodes[0].valueOr(keyOf(high), 0);
  around.parentSum = lowValue + highValue;
  around.parentSize = std::abs(lowValue) + std::abs(highValue);
  const int64_t ends = sumAt(level - 1, low) + sumAt(level - 1, high);
  around.coarseSum = ends / (2 * tree_.weight);
  // Four times what a cubic through four points of the edge's line would add to the midpoint.
  around.bend = (ends - sumAt(level - 1, halved(at, 0, -1)) - sumAt(level - 1, halved(at, 1, 1))) / (4 * tree_.weight);
  return around;
}

std::vector<LevelWalk::Node> LevelWalk::codeChildren(CodedLevel& level, std::span<const Node> parents,
                                                     const KeyMap<int32_t>& above, int height) {
  const size_t stage = std::min<size_t>(4 * coarser_.size() + std::min(height, 3), 63), tier = std::min(height, 2);
  const int siblings = 1 << dims_;
  std::vector<Node> children;
  for (const Node& parent : parents) {
    uint32_t before = 0, after = 0;
    for (int axis = 0; axis < dims_; ++axis) {
      before |= (above.find(keyOf(parent.at) - keyStride(axis)) != nullptr ? 1U : 0U) << axis;
      after |= (above.find(keyOf(parent.at) + keyStride(axis)) != nullptr ? 1U : 0U) << axis;
    }
    const int crowd = std::popcount(before) + std::popcount(after);
    size_t next = parent.begin;
    for (int child = 0, found = 0; child < siblings; ++child) {
      Node node{{}, next, next};
      for (int axis = 0; axis < dims_; ++axis) node.at[axis] = 2 * parent.at[axis] + (child >> axis & 1);
      while (node.end < parent.end && childIndex(level.vertices[node.end], height) == child) ++node.end;
      next = node.end;

      const Surroundings around = surroundings(node.at, height);
      const uint32_t beside = (after & child) | (before & ~child), distance = sizeClass(around.coarseSum);
      const int near = std::popcount(around.neighbours), far = std::popcount(beside);
      const ContextMixer<6>::Contexts contexts{
          contextOf(stage, distance, found > 0),
          contextOf(tier, child, std::min(found, 3), far),
          contextOf(tier, around.neighbours, around.diagonals, far),
          contextOf(tier, sizeClass(around.bend, 12), sizeClass(around.parentSize, 6), child == 0),
          contextOf(stage, distance / 2, near, std::min(crowd, 5) / 2),
          contextOf(tier, sizeClass(around.neighbourSize, 12),
                    signedClass(around.bend < 0 ? -around.neighbourSum : around.neighbourSum, 6),
                    sizeClass(around.bend, 4) / 2)};
      const bool lastChance = found == 0 && child == siblings - 1;
      if (!lastChance &&
          !models_.occupancy.code(coder_, node.end > node.begin, contexts, 0, 2 * tier + (found > 0 ? 1 : 0)))
        continue;
      if (children.size() == level.count)
        throw Error("the file is damaged: a level has more vertices than it declares");
      ++found;
      const int32_t value = height > 0 ? 1 : codeValues(level, children.size(), around);
      tree_.nodes[height][keyOf(node.at)] = value;
      children.push_back(node);
    }
  }
  return children;
}

int32_t LevelWalk::codeValues(CodedLevel& level, size_t index, const Surroundings& around) {
  const size_t stage = coarser_.size(), first = index * level.features;
  if (coder_.decoding()) level.values.resize(first + level.features);
  const auto contexts = [&](int feature, int64_t sign) {
    const int64_t previous = feature > 0 ? level.values[first + feature - 1] : around.parentSum;
    return IntegerMixer<5>::Contexts{
        contextOf(feature, stage, signedClass(sign * around.coarseSum)),
        contextOf(feature, signedClass(sign * around.bend), sizeClass(around.neighbourSize) / 4),
        contextOf(feature, signedClass(sign * around.neighbourSum, 15), sizeClass(around.neighbourSize) / 2),
        contextOf(feature, stage, signedClass(sign * previous)),
        contextOf(feature, signedClass(sign * around.bend / 2, 8), signedClass(sign * around.neighbourSum / 2, 8))};
  };
  bool anyYet = false;
  for (int feature = 0; feature < level.features; ++feature) {
    int32_t& value = level.values[first + feature];
    if ((anyYet || feature + 1 < level.features) && models_.values.codeIsZero(coder_, value, contexts(feature, 1)))
      continue;
    value = models_.values.codeNonZero(coder_, value, contexts(feature, 1),
                                       [&](bool negative) { return contexts(feature, negative ? -1 : 1); });
    anyYet = true;
  }
  return level.values[first];
}

std::vector<LevelWalk::Node> LevelWalk::descend(CodedLevel& level, std::vector<Node> nodes,
                                                const KeyMap<int32_t>& around, int from, int to) {
  for (int height = from - 1; height >= to; --height)
    nodes = codeChildren(level, nodes, height + 1 == from ? around : tree_.nodes[height + 1], height);
  if (to > 0) return nodes;
  if (nodes.size() != level.count) throw Error("the file is damaged: a level has fewer vertices than it declares");
  level.vertices.clear();
  for (const Node& node : nodes) level.vertices.push_back(node.at);
  return nodes;
}

}  // namespace skewfield
