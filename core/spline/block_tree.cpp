#include "core/spline/block_tree.hpp"

#include <utility>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"

namespace skewfield {
namespace {

using block_lookup::kLevelBits;

constexpr size_t kBlocksToRefineAtOnce = 64;
/// One block is collapsed for every so many terms. More would be quicker, and each takes 1.4 KB.
constexpr size_t kTermsPerDenseBlock = 24;
/// So many are in any case, which is all that a small field has.
constexpr size_t kFewestDenseBlocks = 500;

/// The blocks that a field needs, with no values yet. Block 0 is the root.
class Outline {
 public:
  struct Node {
    int32_t parent;
    uint8_t octant, level;
    uint16_t terms = 0;  ///< of its own level, that reach it
  };

  explicit Outline(const SplineField& field) {
    for (size_t level = 0; level < field.levels.size(); ++level) {
      visitReached(field, static_cast<int>(level), [&](int32_t block, int, float) { ++nodes[block].terms; });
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
    const Vec3i inner = at - Vec3i::all(kTopSide / 2);
    if (largest(-inner) <= 0 && largest(inner) < kTopSide)
      top[(inner.z * kTopSide + inner.y) * kTopSide + inner.x] = entry;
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

/// For each block, its number among the collapsed ones, or -1. Those go first that most queries would find terms in.
std::vector<int32_t> chooseDense(const std::vector<Outline::Node>& nodes, size_t terms) {
  std::vector<float> worths(nodes.size());
  size_t needed = 0;
  for (size_t block = nodes.size(); block-- > 0;) {
    const Outline::Node& node = nodes[block];
    // Queries gather at the surface, so a block's share of them goes as its side squared.
    const bool full = node.terms > SparseBlock::kMostTerms || block == 0;
    worths[block] =
        std::max(worths[block], full ? INFINITY : std::ldexp(static_cast<float>(node.terms), -2 * node.level));
    worths[node.parent] = std::max(worths[node.parent], worths[block]);
    needed += std::isinf(worths[block]) ? 1 : 0;
  }
  const size_t count = std::min(nodes.size(), std::max({needed, kFewestDenseBlocks, terms / kTermsPerDenseBlock}));
  const float least = valueAtRank(worths, nodes.size() - count);
  // A parent comes before its children, and is worth as much, so it is taken first among equals.
  auto equals =
      static_cast<ptrdiff_t>(count) - std::ranges::count_if(worths, [&](float worth) { return worth > least; });
  std::vector<int32_t> numbers(nodes.size(), -1);
  for (int32_t block = 0, next = 0; block < std::ssize(nodes); ++block) {
    if (worths[block] > least || (worths[block] == least && equals-- > 0)) numbers[block] = next++;
  }
  return numbers;
}

}  // namespace

size_t BlockTree::blocksFor(const SplineField& field) { return Outline(field).nodes.size(); }

BlockTree::BlockTree(const SplineField& field) : top_(size_t{kTopSide} * kTopSide * kTopSide) {
  Outline outline(field);
  std::vector<Outline::Node>& nodes = outline.nodes;
  if (nodes.size() > kMaxSplineBlocks) throw Error("its field passes the limit of {} blocks", kMaxSplineBlocks);
  // A sparse block's is the complement of its number. Number 0 stands for none.
  std::vector<int32_t> numbers = chooseDense(nodes, field.termCount());
  const auto dense = static_cast<size_t>(std::ranges::max(numbers)) + 1;

  children_.resize(8 * dense);
  sparseChildren_.resize(8 * dense);
  sparse_.resize(nodes.size() - dense + 1);
  std::vector<std::vector<int32_t>> denseByLevel(field.levels.size());
  int32_t sparseCount = 1, termCount = 0;
  for (size_t block = 0; block < nodes.size(); ++block) {
    const int32_t own = numbers[block], level = nodes[block].level;
    if (own >= 0) {
      denseByLevel[level].push_back(static_cast<int32_t>(block));
      descents_ = std::max(descents_, level - kTopLevel);
    } else {
      sparse_[~own] = {.firstTerm = termCount, .children = static_cast<uint32_t>(sparseCount) << 8};
      termCount += std::exchange(nodes[block].terms, 0);
    }
    for (int octant = 0; octant < 8; ++octant) {
      const int32_t child = outline.children[8 * block + octant];
      const bool isSparse = child != 0 && numbers[child] < 0;
      if (isSparse) numbers[child] = ~sparseCount++;
      if (own < 0) {
        sparse_[~own].children |= isSparse ? 1U << octant : 0;
        continue;
      }
      children_[8 * own + octant] =
          child == 0 || isSparse ? own << kLevelBits | level : numbers[child] << kLevelBits | (level + 1);
      sparseChildren_[8 * own + octant] = isSparse ? ~numbers[child] : 0;
    }
  }
  fillTop(children_, 0, {}, 0, top_);

  values_.resize(dense * kBlockValues);
  termValues_.resize(termCount + 1);
  termPlaces_.resize(termCount + 1);
  const auto valuesOf = [&](size_t block) { return &values_[static_cast<size_t>(numbers[block]) * kBlockValues]; };
  for (size_t level = 0; level < denseByLevel.size(); ++level) {
    parallelRuns(level == 0 ? 0 : denseByLevel[level].size(), kBlocksToRefineAtOnce, [&](size_t begin, size_t end) {
      for (const int32_t block : std::span(denseByLevel[level]).subspan(begin, end - begin))
        refineBlock(valuesOf(nodes[block].parent), nodes[block].octant, valuesOf(block));
    });
    outline.visitReached(field, static_cast<int>(level), [&](int32_t block, int place, float value) {
      if (numbers[block] >= 0) {
        valuesOf(block)[place] += value;
        return;
      }
      SparseBlock& own = sparse_[~numbers[block]];
      const int term = nodes[block].terms++;
      termValues_[own.firstTerm + term] = value;
      termPlaces_[own.firstTerm + term] = static_cast<uint16_t>(place);
      for (int axis = 0; axis < 3; ++axis) {
        const int vertex = blockVertex(place)[axis];
        for (int cell = std::max(0, vertex - 3); cell <= std::min(vertex, kBlockCells - 1); ++cell)
          own.near[axis][cell] |= SparseBlock::Terms{1} << term;
      }
    });
  }
}

}  // namespace skewfield
