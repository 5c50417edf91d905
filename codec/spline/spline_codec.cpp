// The levels are coded coarse to fine, as one octree of blocks. The decoder sums the levels so far, in integers, as a
// query would. That sum knows where the surface is and how it bends, and so where the next level has terms.
#include "codec/spline/spline_codec.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "codec/spline/term_coder.hpp"
#include "core/base/parallel.hpp"
#include "core/spline/block_tree.hpp"

namespace skewfield {
namespace {

/// Small enough that refineBlock cannot overflow.
constexpr int32_t kLargestCoarse = 1 << 24;
/// A real block costs far more than a sixteenth of a byte, so a short file cannot claim much memory.
constexpr size_t kMostBlocksPerByte = 16;
constexpr int kQuantumBits = 26;
/// All that does not depend on the stream is prepared in parallel, for so many blocks at a time, which stay in cache.
constexpr size_t kBlocksAtOnce = 128;
constexpr size_t kBlocksPerPreparation = 4;

struct CodedBlock {
  uint64_t key = 0;
  size_t parent = 0;
  bool hasTerms = false, hasChildren = false;
  std::array<int32_t, 64> terms{};
  std::array<int32_t, kBlockValues>
      sum{};  ///< as BlockSurroundings::coarse; with this level's terms once they are coded
};

/// By rising key.
class CodedBlocks {
 public:
  void add(const CodedBlock& block) {
    blocks_.push_back(block);
    keys_.push_back(block.key);
  }
  size_t size() const { return keys_.size(); }
  CodedBlock& operator[](size_t index) { return blocks_[index]; }
  const CodedBlock& operator[](size_t index) const { return blocks_[index]; }
  const CodedBlock* find(const Vec3i& at) const {
    if (largest(-at) > 0) return nullptr;
    const uint64_t key = mortonKey(at);
    const auto found = std::ranges::lower_bound(keys_, key);
    return found != keys_.end() && *found == key ? &blocks_[found - keys_.begin()] : nullptr;
  }

 private:
  std::deque<CodedBlock> blocks_;
  std::vector<uint64_t> keys_;  ///< apart, so that a search stays in cache
};

/// A block's 26 neighbours and itself, or null for those that are absent.
using Neighbours = std::array<const CodedBlock*, 27>;

Vec3i wayOf(int around) { return {around % 3 - 1, around / 3 % 3 - 1, around / 9 - 1}; }

/// Those with terms, and with keys below `endKey`.
Neighbours neighboursOf(const CodedBlocks& blocks, uint64_t key, uint64_t endKey) {
  Neighbours neighbours{};
  for (int around = 0; around < 27; ++around) {
    const CodedBlock* block = blocks.find(fromMortonKey(key) + wayOf(around));
    if (block != nullptr && block->hasTerms && block->key < endKey) neighbours[around] = block;
  }
  return neighbours;
}

TermWindow windowOf(const Neighbours& neighbours) {
  TermWindow window;
  for (int around = 0; around < 27; ++around) {
    if (neighbours[around] == nullptr) continue;
    const Vec3i way = wayOf(around);
    // The window takes whole octants of a neighbour, and each is eight terms in a row.
    for (int octant = 0; octant < 8; ++octant) {
      const Vec3i low = way * kBlockCells + cubeCorner(octant) * 2;
      if (largest(low) > 4 || largest(-low) > 2) continue;
      for (int index = 8 * octant; index < 8 * octant + 8; ++index) {
        const Vec3i at = low + cubeCorner(index % 8);
        window.steps[TermWindow::index(at.x, at.y, at.z)] = neighbours[around]->terms[index];
      }
    }
  }
  return window;
}

/// Calls `prepare(index, work)` in parallel and then `use(index, work)` in order, for each index below `count`.
template <typename Work, typename Prepare, typename Use>
void prepareAndUse(size_t count, const Prepare& prepare, const Use& use) {
  std::vector<Work> work(std::min(count, kBlocksAtOnce));
  for (size_t first = 0; first < count; first += kBlocksAtOnce) {
    const size_t length = std::min(kBlocksAtOnce, count - first);
    parallelRuns(length, kBlocksPerPreparation, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) prepare(first + at, work[at]);
    });
    for (size_t at = 0; at < length; ++at) use(first + at, work[at]);
  }
}

/// A block that may be absent, and what the coarser levels say of it.
struct Candidate {
  CodedBlock block;
  uint32_t cover = 0, rough = 0, above = 0;

  void survey(const TermWindow& parent) {
    const int octant = static_cast<int>(block.key & 7);
    int near = 0, terms = 0;
    int32_t nearest = kLargestCoarse;
    int64_t roughness = 0;
    for (int index = 0; index < 64; ++index) {
      const Vec3i at{index & 3, index >> 2 & 3, index >> 4}, up = cubeCorner(octant) * 2 + at - Vec3i::all(1);
      const int32_t* sum = &block.sum[blockIndex(at.x, at.y, at.z)];
      nearest = std::min(nearest, std::abs(*sum));
      terms += parent.steps[TermWindow::index(up.x, up.y, up.z)] != 0 ? 1 : 0;
      if (std::abs(*sum) > kCoarseSpacing) continue;
      ++near;
      for (const int stride : {1, kBlockSpan, kBlockSpan * kBlockSpan})
        roughness += std::abs(sum[stride] + sum[-stride] - 2 * *sum);
    }
    cover = near > 0 ? 8 + sizeClass(near) : sizeClass(nearest / kCoarseSpacing, 7);
    rough = sizeClass(roughness / (64 * (near + 1)), 16);
    above = sizeClass(terms);
  }
};

/// The terms of a level that lie under a block of the same level or a coarser one.
std::span<const SplineTerm> termsUnder(const SplineField& field, int level, uint64_t blockKey, int blockLevel) {
  const int shift = 6 + 3 * (level - blockLevel);
  const std::vector<SplineTerm>& terms = field.levels[level].terms;
  const auto firstOf = [&](uint64_t block) {
    return std::ranges::lower_bound(terms, block << shift, {}, &SplineTerm::key);
  };
  return {firstOf(blockKey), firstOf(blockKey + 1)};
}

class OctreeCoder {
 public:
  /// When decoding, the field has its levels and their steps, and no terms yet.
  OctreeCoder(BitCoder& coder, SplineField& field, size_t mostBlocks)
      : coder_(coder), field_(field), blocksLeft_(mostBlocks) {}

  void code() {
    CodedBlocks blocks, parents;
    blocks.add({});
    parents.add({});
    describe(blocks[0], 0);
    blocks[0].hasTerms = coder_.codeRaw(blocks[0].hasTerms ? 1 : 0, 1) != 0;
    blocks[0].hasChildren = true;
    for (int level = 0; level < levelCount(); ++level) {
      if (level > 0) {
        parents = std::move(blocks);
        blocks = childrenOf(parents, level);
      }
      codeTerms(parents, blocks, level);
    }
  }

 private:
  int levelCount() const { return static_cast<int>(field_.levels.size()); }

  /// Fills in what the encoder knows.
  void describe(CodedBlock& block, int level) const {
    if (coder_.decoding()) return;
    for (const SplineTerm& term : termsUnder(field_, level, block.key, level)) {
      block.terms[term.key & 63] = static_cast<int32_t>(std::lround(double{term.value} / field_.levels[level].step));
      block.hasTerms = true;
    }
    for (int finer = level + 1; finer < levelCount() && !block.hasChildren; ++finer)
      block.hasChildren = !termsUnder(field_, finer, block.key, level).empty();
  }

  /// Adds a level's terms to the block's sum, and doubles it to suit the next level.
  void finishSum(CodedBlock& block, const TermWindow& window, int level) const {
    const auto quanta = static_cast<int64_t>(field_.levels[level].step / kSplineQuantum);
    for (int at = 0; at < kBlockValues; ++at) {
      const int64_t steps = window.steps[TermWindow::index(at % kBlockSpan - 1, at / kBlockSpan % kBlockSpan - 1,
                                                           at / (kBlockSpan * kBlockSpan) - 1)];
      const int64_t own = steps * quanta >> (kQuantumBits - kCoarseBits - level);
      block.sum[at] =
          static_cast<int32_t>(std::clamp<int64_t>(2 * (block.sum[at] + own), -kLargestCoarse, kLargestCoarse));
    }
  }

  CodedBlocks childrenOf(CodedBlocks& parents, int level) {
    CodedBlocks blocks;
    using Children = std::array<Candidate, 8>;
    const auto prepare = [&](size_t index, Children& children) {
      CodedBlock& parent = parents[index];
      if (!parent.hasChildren) return;
      const TermWindow window = windowOf(neighboursOf(parents, parent.key, ~uint64_t{0}));
      finishSum(parent, window, level - 1);
      for (int octant = 0; octant < 8; ++octant) {
        CodedBlock& child = children[octant].block = {.key = parent.key << 3 | octant, .parent = index};
        refineBlock(parent.sum.data(), octant, child.sum.data());
        describe(child, level);
        children[octant].survey(window);
      }
    };
    prepareAndUse<Children>(parents.size(), prepare, [&](size_t index, Children& children) {
      for (int octant = 0, found = 0; octant < 8 && parents[index].hasChildren; ++octant) {
        if (!codeFlags(children[octant], level, blocks, found)) continue;
        if (blocksLeft_-- == 0) throw Error("the file is damaged: its field has more blocks than its size allows");
        blocks.add(children[octant].block);
        ++found;
      }
    });
    return blocks;
  }

  /// False if the block has neither terms nor children.
  bool codeFlags(Candidate& candidate, int level, const CodedBlocks& before, int siblings) {
    CodedBlock& block = candidate.block;
    const uint32_t cover = candidate.cover, octant = block.key & 7;
    int withTerms = 0, withChildren = 0;
    for (const int axis : {1, 2, 4}) {
      const CodedBlock* neighbour = before.find(fromMortonKey(block.key) - cubeCorner(axis));
      withTerms += neighbour != nullptr && neighbour->hasTerms ? 1 : 0;
      withChildren += neighbour != nullptr && neighbour->hasChildren ? 1 : 0;
    }
    const auto contexts = [&](bool hasTerms) {
      return ContextMixer<5>::Contexts{
          contextOf(level, cover, hasTerms), contextOf(candidate.above, cover / 4, hasTerms),
          contextOf(withTerms, withChildren, cover / 4, hasTerms), contextOf(level, candidate.rough, hasTerms),
          contextOf(std::min(siblings, 3), octant, cover / 8, hasTerms)};
    };
    block.hasTerms = flags_.code(coder_, block.hasTerms, contexts(false), 0, 0);
    block.hasChildren =
        level + 1 < levelCount() && flags_.code(coder_, block.hasChildren, contexts(block.hasTerms), 1, 1);
    return block.hasTerms || block.hasChildren;
  }

  void codeTerms(const CodedBlocks& parents, CodedBlocks& blocks, int level) {
    SplineLevel& own = field_.levels[level];
    struct Prepared {
      Neighbours neighbours;
      std::array<CoarseClues, 64> clues;
    };
    const auto prepare = [&](size_t at, Prepared& prepared) {
      const CodedBlock& block = blocks[at];
      if (!block.hasTerms) return;
      const TermWindow above = windowOf(neighboursOf(parents, parents[block.parent].key, ~uint64_t{0}));
      const BlockSurroundings around{level, block.sum.data(), above, cubeCorner(static_cast<int>(block.key & 7)) * 2};
      prepared.neighbours = neighboursOf(blocks, block.key, block.key);
      for (size_t index = 0; index < 64; ++index) prepared.clues[index] = {around, fromMortonKey(index)};
    };
    prepareAndUse<Prepared>(blocks.size(), prepare, [&](size_t at, const Prepared& prepared) {
      CodedBlock& block = blocks[at];
      if (!block.hasTerms) return;
      TermWindow window = windowOf(prepared.neighbours);
      terms_.code(prepared.clues, window, block.terms);
      for (size_t index = 0; index < 64 && coder_.decoding(); ++index) {
        const double value = block.terms[index] * double{own.step};
        if (std::abs(value) > kLargestTerm) throw Error("the file is damaged: a value in its field is out of range");
        if (value != 0) own.terms.push_back({block.key << 6 | index, static_cast<float>(value)});
      }
    });
  }

  BitCoder& coder_;
  SplineField& field_;
  size_t blocksLeft_;
  ContextMixer<5> flags_{2};
  TermCoder terms_{coder_};
};

}  // namespace

void putSplineField(ByteWriter& writer, const SplineField& field) {
  SplineField trimmed = field;
  trimmed.levels.resize(field.finestLevel() + 1);
  writer.putVarint(trimmed.levels.size());
  for (const SplineLevel& level : trimmed.levels) writer.putVarint(std::llround(level.step / kSplineQuantum));
  BitCoder coder = BitCoder::encoder();
  OctreeCoder(coder, trimmed, ~size_t{0}).code();
  writer.putBlock(coder.finish());
}

SplineField getSplineField(ByteReader& reader) {
  constexpr size_t kMostQuanta = size_t{1} << 24;
  SplineField field{std::vector<SplineLevel>(reader.getCount(kSplineLevels, "levels"))};
  if (field.levels.empty()) throw Error("the file is damaged: its field has no levels");
  for (SplineLevel& level : field.levels)
    level.step = static_cast<float>(reader.getCount(kMostQuanta, "quanta to a step")) * kSplineQuantum;
  const std::string_view bytes = reader.getBlock();
  BitCoder coder = BitCoder::decoder(bytes);
  OctreeCoder(coder, field, std::min(kMaxSplineBlocks, kSplineLevels + kMostBlocksPerByte * bytes.size())).code();
  return field;
}

}  // namespace skewfield
