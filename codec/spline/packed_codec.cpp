// The levels are coded coarse to fine, as one octree of blocks, and then the terms of each level's blocks.
#include "codec/spline/packed_codec.hpp"

#include <functional>
#include <numeric>

#include "codec/spline/packed_term_coder.hpp"

namespace skewfield {
namespace {

constexpr size_t kMaxPackedBlocks = size_t{1} << 23;  ///< With the next, it holds an open field to about 400 MB.
constexpr size_t kMaxLiveNodes = size_t{1} << 20;     ///< Each takes a few hundred bytes when open.
/// The coder spends at least a 32,768th of a bit on a flag. Even a uniform field's blocks cost far more than that, so a
/// short file cannot claim much memory.
constexpr size_t kPackedBlocksPerByte = 1024;

struct BlockFlags {
  uint64_t key = 0;
  bool hasTerms = false, hasChildren = false, live = false;
};

/// The largest step that all of a level's values are multiples of.
int stepOf(const PackedLevel& level) {
  int step = 0;
  for (const int value : level.values) step = std::gcd(step, value);
  return std::max(step, 1);
}

class PackedCoder {
 public:
  /// `given` is the field to write, or null to read one.
  PackedCoder(BitCoder& coder, const PackedSplines* given, const std::array<int, kSplineLevels>& steps,
              size_t mostBlocks)
      : coder_(coder), given_(given), steps_(steps), blocksLeft_(mostBlocks) {}

  PackedSplines code() {
    std::vector<BlockFlags> blocks{{.hasChildren = true}};
    for (int level = 1; level < kSplineLevels; ++level) {
      blocks = childrenOf(blocks, level);
      codeTerms(blocks, level);
    }
    return std::move(coded_);
  }

 private:
  /// What the encoder knows.
  BlockFlags describe(uint64_t key, int level) const {
    BlockFlags flags{key};
    if (given_ == nullptr) return flags;
    const auto hasUnder = [&](const auto& list, int finer, auto keyOf) {
      const int shift = 3 * (finer - level);
      const auto found = std::ranges::lower_bound(list, key << shift, {}, keyOf);
      return found != list.end() && std::invoke(keyOf, *found) >> shift == key;
    };
    flags.hasTerms = hasUnder(given_->levels[level].blocks, level, &PackedLevel::Block::key);
    if (level <= kNodeLevel)
      (level == kNodeLevel ? flags.live : flags.hasChildren) = hasUnder(given_->liveNodes, kNodeLevel, std::identity());
    for (int finer = level + 1; finer < kSplineLevels && !flags.hasChildren; ++finer)
      flags.hasChildren = hasUnder(given_->levels[finer].blocks, finer, &PackedLevel::Block::key);
    return flags;
  }

  TermWindow windowAt(int level, uint64_t key) const {
    TermWindow window;
    coded_.levels[level].forTermsAround(fromMortonKey(key), -2, 5, [&](const Vec3i& at, int value) {
      window.steps[TermWindow::index(at.x, at.y, at.z)] = value / steps_[level];
    });
    return window;
  }

  std::vector<BlockFlags> childrenOf(const std::vector<BlockFlags>& parents, int level) {
    std::vector<BlockFlags> blocks;
    // Growing it would leave its old copies in the heap, where they would count towards an open field's memory.
    blocks.reserve(std::min<size_t>(blocksLeft_, 8 * std::ranges::count(parents, true, &BlockFlags::hasChildren)));
    for (const BlockFlags& parent : parents) {
      if (!parent.hasChildren) continue;
      const TermWindow above = windowAt(level - 1, parent.key);
      for (int octant = 0; octant < 8; ++octant) {
        BlockFlags block = describe(parent.key << 3 | octant, level);
        codeFlags(block, level, above, blocks);
        if (!block.hasTerms && !block.hasChildren && !block.live) continue;
        if (blocksLeft_-- == 0) throw Error("the file is damaged: its field has more blocks than its size allows");
        blocks.push_back(block);
        if (block.live) addLiveNode(block.key);
      }
    }
    return blocks;
  }

  void addLiveNode(uint64_t key) {
    const Vec3i node = fromMortonKey(key) - Vec3i::all(kFirstNode);
    if (largest(-node) > 0 || largest(node) >= kNodesAcross || coded_.liveNodes.size() == kMaxLiveNodes)
      throw Error("the file is damaged: its field lies outside its limits");
    coded_.liveNodes.push_back(key);
  }

  void codeFlags(BlockFlags& block, int level, const TermWindow& parent, const std::vector<BlockFlags>& before) {
    const BlockSums::Values coarse = sums_.before(level, block.key);
    int32_t peak = INT32_MIN;
    int above = 0, withTerms = 0, withChildren = 0, withLife = 0;
    int64_t roughness = 0;
    for (int index = 0; index < 64; ++index) {
      const Vec3i at = termOffset(index);
      const int32_t* sum = &coarse[blockIndex(at.x, at.y, at.z)];
      peak = std::max(peak, *sum);
      above += valueAt(parent, cubeCorner(static_cast<int>(block.key & 7)) * 2 + at - Vec3i::all(1)) != 0 ? 1 : 0;
      for (const int stride : {1, kBlockSpan, kBlockSpan * kBlockSpan})
        roughness += std::abs(sum[stride] + sum[-stride] - 2 * *sum);
    }
    for (const int axis : {1, 2, 4}) {
      const uint64_t key = mortonKey(highest(fromMortonKey(block.key) - cubeCorner(axis), Vec3i{}));
      const auto found = std::ranges::lower_bound(before, key, {}, &BlockFlags::key);
      if (found == before.end() || found->key != key) continue;
      withTerms += found->hasTerms ? 1 : 0;
      withChildren += found->hasChildren ? 1 : 0;
      withLife += found->live ? 1 : 0;
    }
    const uint32_t height = heightClass(peak), rough = sizeClass((roughness >> kSumSpareBits) / 8 / steps_[level], 24);
    const auto flag = [&](bool value, int question, int known, int neighbours) {
      return flags_.code(coder_, value,
                         {contextOf(level, height, known), contextOf(level, sizeClass(above), known),
                          contextOf(level, neighbours, withTerms, known), contextOf(level, rough, known)},
                         question, question);
    };
    block.hasTerms = flag(block.hasTerms, 0, 0, withChildren);
    block.hasChildren = level < kFinestSplineLevel && flag(block.hasChildren, 1, block.hasTerms, withChildren);
    block.live = level == kNodeLevel && flag(block.live, 2, 2 * block.hasChildren + block.hasTerms, withLife);
  }

  void codeTerms(const std::vector<BlockFlags>& blocks, int level) {
    coded_.levels[level].blocks.reserve(std::ranges::count(blocks, true, &BlockFlags::hasTerms));
    TermWindow above;
    uint64_t aboveKey = UINT64_MAX;
    for (const BlockFlags& block : blocks) {
      if (!block.hasTerms) continue;
      if (std::exchange(aboveKey, block.key >> 3) != block.key >> 3) above = windowAt(level - 1, aboveKey);
      BlockTerms terms{};
      if (given_ != nullptr) {
        const PackedLevel& own = given_->levels[level];
        own.forTermsOf(*own.find(fromMortonKey(block.key)),
                       [&](const Vec3i& at, int value) { terms[termIndex(at)] = value / steps_[level]; });
      }
      TermWindow window = windowAt(level, block.key);
      terms_.code({level, steps_[level], sums_.before(level, block.key), above,
                   cubeCorner(static_cast<int>(block.key & 7)) * 2},
                  window, terms);
      for (int32_t& term : terms) {
        if (std::abs(term) > INT16_MAX / steps_[level])
          throw Error("the file is damaged: a value in its field is out of range");
        term *= steps_[level];
      }
      coded_.levels[level].append(block.key, terms);
    }
  }

  BitCoder& coder_;
  const PackedSplines* given_;
  const std::array<int, kSplineLevels>& steps_;
  size_t blocksLeft_;
  PackedSplines coded_;  ///< so far
  BlockSums sums_{coded_};
  ContextMixer<4, kPackedTableBits> flags_{3};
  PackedTermCoder terms_{coder_};
};

}  // namespace

void putPackedSplines(ByteWriter& writer, const PackedSplines& field) {
  std::array<int, kSplineLevels> steps;
  std::ranges::transform(field.levels, steps.begin(), stepOf);
  for (const int step : steps) writer.putVarint(step - 1);
  BitCoder coder = BitCoder::encoder();
  PackedCoder(coder, &field, steps, kMaxPackedBlocks).code();
  writer.putBlock(coder.finish());
}

PackedSplines getPackedSplines(ByteReader& reader) {
  std::array<int, kSplineLevels> steps;
  for (int& step : steps) step = 1 + static_cast<int>(reader.getCount(INT16_MAX - 1, "quanta to a step"));
  const std::string_view bytes = reader.getBlock();
  BitCoder coder = BitCoder::decoder(bytes);
  return PackedCoder(coder, nullptr, steps, std::min(kMaxPackedBlocks, kPackedBlocksPerByte * bytes.size())).code();
}

}  // namespace skewfield
