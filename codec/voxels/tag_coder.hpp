#pragma once
// Codes the tag of each voxel of a region, by context mixing.

#include "codec/entropy/context_mixer.hpp"
#include "codec/voxels/region.hpp"

namespace skewfield {

/// A bit for each neighbour that has the tag, with the last lowest.
template <typename... Tags>
uint32_t patternOf(VoxelTag tag, Tags... neighbours) {
  uint32_t bits = 0;
  ((bits = bits << 1 | (neighbours == tag ? 1 : 0)), ...);
  return bits;
}

/// What a region that is coded alone knows of the frame before. codec/format1 has the one that knows more.
struct NoPast {
  static constexpr size_t kInputs = 4;

  /// A bit for each tag that was inside a block, and for each that was in it or beside it.
  static std::array<uint32_t, 2> tagsOf(size_t /*block*/) { return {}; }
  /// Which of the seven nearest had the tag. `near` is the pattern of the present neighbours.
  static uint32_t patternAt(size_t /*voxel*/, VoxelTag /*tag*/, uint32_t near) { return near >> 6; }
  /// Fills the contexts past the fourth, and returns which of the mixer's sets of weights to use.
  static uint32_t addContexts(size_t /*voxel*/, VoxelTag /*tag*/, uint32_t near, std::span<uint32_t> /*contexts*/) {
    return near >> 10;
  }
};

/// It learns as it goes. When decoding, a layout must already have its origins.
template <typename Past = NoPast>
class TagCoder {
 public:
  /// Every tag is below `tagCount`.
  void code(BitCoder& coder, RegionLayout& layout, size_t tagCount, const Past& past = {}) {
    const std::vector<uint32_t> sets = codeSets(coder, layout, tagCount, past);
    layout.tags.resize(layout.origins.size() * kBlockVoxels);
    PlaneWindow<VoxelTag> window(layout);
    forRows(layout, [&](const Vec3i& start, size_t first) {
      const auto [a, b, c] = window.enter(start);
      for (int z = 0; z < kBlockSide; ++z) {
        // It asks "is it this tag?" of each that the block has, but the last.
        for (uint32_t left = sets[first / kBlockVoxels];; left &= left - 1) {
          const auto tag = static_cast<VoxelTag>(std::countr_zero(left));
          a[z] = tag;
          if (std::has_single_bit(left) || codeIs(coder, tag, layout.tags[first + z] == tag, {a + z, b + z, c + z},
                                                  window.stride(), past, first + z))
            break;
        }
      }
      std::copy_n(a, kBlockSide, &layout.tags[first]);
    });
  }

 private:
  /// A bit per tag that occurs in each block.
  std::vector<uint32_t> codeSets(BitCoder& coder, const RegionLayout& layout, size_t tagCount, const Past& past) {
    std::vector<uint32_t> sets(layout.origins.size());
    for (size_t block = 0; block < sets.size(); ++block) {
      const auto [inside, around] = past.tagsOf(block);
      uint32_t wanted = 0;
      for (size_t voxel = 0; voxel < kBlockVoxels && !coder.decoding(); ++voxel)
        wanted |= 1U << layout.tags[block * kBlockVoxels + voxel];
      std::array<uint32_t, 3> beside{};
      for (int axis = 0; axis < 3; ++axis) {
        Vec3<int64_t> before = layout.origins[block].as<int64_t>();
        before[axis] -= kBlockSide;
        const auto found = std::ranges::lower_bound(layout.origins, before, std::less<>(), &Vec3i::as<int64_t>);
        if (found->as<int64_t>() == before) beside[axis] = sets[found - layout.origins.begin()];
      }
      for (uint32_t tag = 0; tag < tagCount; ++tag) {
        const auto state = [tag](uint32_t set) { return set == 0 ? 0 : 1 + (set >> tag & 1); };
        const uint32_t neighbours = (state(beside[0]) * 3 + state(beside[1])) * 3 + state(beside[2]);
        const bool present = sets_.code(coder, (wanted >> tag & 1) != 0,
                                        {contextOf(inside >> tag & 1, around >> tag & 1, neighbours, sets[block] != 0),
                                         sets[block] + (inside << 12)},
                                        tag, 0);
        sets[block] |= (present ? 1U : 0U) << tag;
      }
      if (sets[block] == 0) throw Error("the file is damaged: a block has no voxels");
    }
    return sets;
  }

  bool codeIs(BitCoder& coder, VoxelTag tag, bool bit, const PlaneWindow<VoxelTag>::Cursor& cursor, int s,
              const Past& past, size_t voxel) {
    const auto& [a, b, c] = cursor;
    const uint32_t near = patternOf(tag, a[-1], a[-s], b[0], a[-s - 1], a[-s + 1], b[-1], b[1], b[-s], b[s], b[s + 1],
                                    b[s - 1], b[-s + 1], b[-s - 1]);
    // Most voxels are deep within a tag or far from it, and need no mixing.
    if ((near == 0 || near == (1U << 13) - 1) && past.patternAt(voxel, tag, near) == near >> 6) {
      BitCounter& counter = settled_[tag][near & 1][patternOf(tag, a[-2], a[-s + 2], b[2], b[2 * s])];
      bit = coder.code(bit, std::clamp<uint32_t>(counter.chance, 8, 65528));
      counter.learn(bit);
      return bit;
    }
    const uint32_t axial = patternOf(tag, a[-2], a[-2 * s], c[0], c[1], c[s], c[-1], c[-s]);
    const uint32_t ahead =
        patternOf(tag, a[-s + 2], a[-2 * s + 1], b[2], b[2 * s], a[-2 * s - 1], a[-s - 2], b[-2], b[-2 * s]);
    const auto count = [](uint32_t bits) { return std::popcount(bits); };
    typename ContextMixer<Past::kInputs>::Contexts contexts{
        near, (near >> 4) << 7 | axial, (near >> 4) << 8 | ahead,
        contextOf(near >> 10, count(near), count(axial), count(ahead))};
    const uint32_t weights = past.addContexts(voxel, tag, near, contexts);
    return voxels_.code(coder, bit, contexts, tag, weights);
  }

  ContextMixer<2> sets_{1};
  ContextMixer<Past::kInputs> voxels_{16};
  BitCounter settled_[kMaxTags][2][16];
};

}  // namespace skewfield
