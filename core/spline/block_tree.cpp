#include "core/spline/block_tree.hpp"

#include <utility>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

using block_lookup::kLevelBits;

constexpr size_t kBlocksToRefineAtOnce = 64;

/// The blocks that a field needs, with no values yet. Block 0 is the root.
class Outline {
 public:
  struct Node {
    int32_t parent;
    uint8_t octant, level;
  };

  explicit Outline(const SplineField& field) {
    for (size_t level = 0; level < field.levels.size(); ++level) {
      visitReached(field, static_cast<int>(level), [](int32_t, int, float) {});
    }
  }

  /// Calls `use(block, index, value)` for each place that a term of the level has in a block, and adds the blocks that
  /// are missing. It stops once there are too many.
  template <typename Use>
  void visitReached(const SplineField& field, int level, const Use& use) {
    std::array<int32_t, 27> around{};
    uint64_t homeKey = ~uint64_t{0};
    for (const SplineTerm& term : field.levels[level].terms) {
      if (nodes.size() > kMaxSplineBlocks) return;
      if (std::exchange(homeKey, term.key >> 6) != term.key >> 6) around.fill(-1);
      const Vec3i home = fromMortonKey(term.key >> 6), inside = fromMortonKey(term.key & 63);
      Vec3i low, high;
      for (int axis = 0; axis < 3; ++axis) {
        low[axis] = inside[axis] < 2 && home[axis] > 0 ? -1 : 0;
        high[axis] = inside[axis] == 3 && home[axis] + 1 < 1 << level ? 1 : 0;
      }
      for (int z = low.z; z <= high.z; ++z) {
        for (int y = low.y; y <= high.y; ++y) {
          for (int x = low.x; x <= high.x; ++x) {
            int32_t& block = around[13 + 9 * z + 3 * y + x];
            if (block < 0) block = blockAt(home + Vec3i{x, y, z}, level);
            const Vec3i at = inside - Vec3i{x, y, z} * kBlockCells;
            use(block, blockIndex(at.x, at.y, at.z), term.value);
          }
        }
      }
    }
  }

  std::vector<Node> nodes{{0, 0, 0}};
  std::vector<int32_t> children = std::vector<int32_t>(8);  ///< 0 where there is none

 private:
  int32_t blockAt(const Vec3i& at, int level) {
    int32_t block = 0;
    for (int shift = level - 1; shift >= 0; --shift) {
      const int octant = (at.x >> shift & 1) + 2 * (at.y >> shift & 1) + 4 * (at.z >> shift & 1);
      const size_t slot = size_t{8} * block + octant;
      if (children[slot] == 0) {
        children[slot] = static_cast<int32_t>(nodes.size());
        nodes.push_back({block, static_cast<uint8_t>(octant), static_cast<uint8_t>(level - shift)});
        children.resize(children.size() + 8);
      }
      block = children[slot];
    }
    return block;
  }
};

void fillTop(const std::vector<int32_t>& children, int32_t entry, const Vec3i& at, int level,
             std::vector<int32_t>& top) {
  if (level == kTopLevel) {
    top[(at.z << kTopLevel | at.y) << kTopLevel | at.x] = entry;
    return;
  }
  // No query leaves the middle half.
  if (level >= 2 && (largest(at) > 3 << (level - 2) || largest(-at) > -(1 << (level - 2)))) return;
  const bool own = (entry & block_lookup::kLevelMask) == level;
  for (int octant = 0; octant < 8; ++octant) {
    fillTop(children, own ? children[size_t{8} * (entry >> kLevelBits) + octant] : entry, at * 2 + cubeCorner(octant),
            level + 1, top);
  }
}

}  // namespace

size_t BlockTree::blocksFor(const SplineField& field) { return Outline(field).nodes.size(); }

BlockTree::BlockTree(const SplineField& field)
    : top_(size_t{1} << 3 * kTopLevel), descents_(std::max(0, field.finestLevel() - kTopLevel)) {
  Outline outline(field);
  const std::vector<Outline::Node>& nodes = outline.nodes;
  if (nodes.size() > kMaxSplineBlocks) throw Error("its field passes the limit of {} blocks", kMaxSplineBlocks);

  values_ = std::make_unique_for_overwrite<float[]>(nodes.size() * kBlockValues);
  const auto valuesOf = [&](size_t block) { return &values_[block * kBlockValues]; };
  std::fill_n(valuesOf(0), kBlockValues, 0);
  std::vector<std::vector<int32_t>> byLevel(field.levels.size());
  for (size_t block = 1; block < nodes.size(); ++block)
    byLevel[nodes[block].level].push_back(static_cast<int32_t>(block));
  for (size_t level = 0; level < byLevel.size(); ++level) {
    parallelRuns(byLevel[level].size(), kBlocksToRefineAtOnce, [&](size_t begin, size_t end) {
      for (const int32_t block : std::span(byLevel[level]).subspan(begin, end - begin))
        refineBlock(valuesOf(nodes[block].parent), nodes[block].octant, valuesOf(block));
    });
    outline.visitReached(field, static_cast<int>(level),
                         [&](int32_t block, int index, float value) { valuesOf(block)[index] += value; });
  }

  children_ = std::move(outline.children);
  for (size_t slot = 0; slot < children_.size(); ++slot) {
    const int32_t block = children_[slot] != 0 ? children_[slot] : static_cast<int32_t>(slot / 8);
    children_[slot] = block << kLevelBits | nodes[block].level;
  }
  fillTop(children_, 0, {}, 0, top_);
}

}  // namespace skewfield
