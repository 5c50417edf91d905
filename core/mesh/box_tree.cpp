// Built from the top down, by the binned surface area heuristic (Wald, 2007).
#include "core/mesh/box_tree.hpp"

#include <array>
#include <numeric>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr int kSplitBins = 16;
/// Each side of a split gets at least one in this many of the items, which bounds the depth.
constexpr size_t kMostLopsided = 8;
/// Enough to be worth handing to a thread.
constexpr size_t kBoxesPerTask = 2048;

using Run = std::span<uint32_t>;

Box3f united(const Box3f& one, const Box3f& other) {
  return {lowest(one.low, other.low), highest(one.high, other.high)};
}

float halfAreaOf(const Box3f& box) {
  const Vec3f size = highest(box.size(), {});
  return size.x * size.y + size.y * size.z + size.z * size.x;
}

/// Reorders the items, and returns how many go to the first side, which is a whole number of leaves.
size_t splitItems(std::span<uint32_t> items, std::span<const Box3f> boxes) {
  Box3f centres;
  for (const uint32_t item : items) centres.include(boxes[item].centre());
  float leastCost = INFINITY;
  int bestAxis = 0;
  size_t bestCount = items.size() / 2;
  for (int axis = 0; axis < 3; ++axis) {
    const float scale = kSplitBins / centres.size()[axis];
    if (!std::isfinite(scale)) continue;
    std::array<Box3f, kSplitBins> bins, after;
    std::array<size_t, kSplitBins> counts{};
    for (const uint32_t item : items) {
      const int bin =
          std::min(kSplitBins - 1, static_cast<int>((boxes[item].centre()[axis] - centres.low[axis]) * scale));
      bins[bin] = united(bins[bin], boxes[item]);
      ++counts[bin];
    }
    for (int bin = kSplitBins - 2; bin >= 0; --bin) after[bin] = united(after[bin + 1], bins[bin + 1]);
    Box3f before;
    size_t count = 0;
    for (int bin = 0; bin + 1 < kSplitBins; ++bin) {
      before = united(before, bins[bin]);
      count += counts[bin];
      const float cost = halfAreaOf(before) * static_cast<float>(count) +
                         halfAreaOf(after[bin]) * static_cast<float>(items.size() - count);
      if (cost < leastCost) leastCost = cost, bestAxis = axis, bestCount = count;
    }
  }
  constexpr size_t kLeaf = BoxTree::kWidth;
  const size_t leaves = (items.size() + kLeaf - 1) / kLeaf, fewest = (leaves + kMostLopsided - 1) / kMostLopsided;
  const size_t count = kLeaf * std::clamp((bestCount + kLeaf / 2) / kLeaf, fewest, leaves - fewest);
  std::ranges::nth_element(items, items.begin() + static_cast<ptrdiff_t>(count), {},
                           [&](uint32_t item) { return std::pair(boxes[item].centre()[bestAxis], item); });
  return count;
}

/// The runs of a node's children. Those that it lacks are empty.
std::array<Run, BoxTree::kWidth> childrenOf(Run items, std::span<const Box3f> boxes) {
  constexpr size_t kWidth = BoxTree::kWidth;
  std::array<Run, kWidth> runs{items};
  for (size_t count = 1; count < kWidth; ++count) {
    // A run that is a node's worth already stays whole, or the lowest nodes would be nearly empty.
    Run& longest = *std::ranges::max_element(runs, {}, &Run::size);
    if (longest.size() <= (items.size() > kWidth * kWidth ? kWidth * kWidth / 2 : kWidth)) break;
    const Run whole = longest;
    longest = whole.first(splitItems(whole, boxes));
    runs[count] = whole.subspan(longest.size());
  }
  return runs;
}

}  // namespace

BoxTree::BoxTree(std::span<const Box3f> boxes) : items_(boxes.size()) {
  std::iota(items_.begin(), items_.end(), 0);
  // The nodes of one depth share no item, so they are split at the same time.
  for (std::vector<Run> depth{items_}; !depth.empty();) {
    const size_t first = nodes_.size();
    nodes_.resize(first + depth.size());
    std::vector<std::array<Run, kWidth>> children(depth.size());
    parallelRuns(depth.size(), kBoxesPerTask / (depth[0].size() + 1) + 1, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) {
        children[at] = childrenOf(depth[at], boxes);
        Node& node = nodes_[first + at];
        for (int lane = 0; lane < kWidth; ++lane) {
          Box3f box;
          for (const uint32_t item : children[at][lane]) box = united(box, boxes[item]);
          for (int axis = 0; axis < 3; ++axis)
            node.low[axis][lane] = box.low[axis], node.high[axis][lane] = box.high[axis];
        }
      }
    });
    depth.clear();
    for (size_t at = 0; at < children.size() * kWidth; ++at) {
      const Run run = children[at / kWidth][at % kWidth];
      int32_t& child = nodes_[first + at / kWidth].children[at % kWidth];
      if (run.size() > kWidth) {
        child = static_cast<int32_t>(nodes_.size() + depth.size());
        depth.push_back(run);
      } else if (!run.empty()) {
        child = ~static_cast<int32_t>((run.data() - items_.data()) / kWidth);
      }
    }
  }
}

}  // namespace skewfield
