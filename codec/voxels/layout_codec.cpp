#include "codec/voxels/layout_codec.hpp"

#include "codec/voxels/halo.hpp"

namespace skewfield {
namespace {

constexpr int kBlocksAcross = kRegionSide / kBlockSide;

/// The region's corner in full; then, on a cube of 64 blocks a side, how many places each block skips.
void codeBlocks(BitCoder& coder, std::vector<Vec3i>& origins, IntegerMixer<2>& mixer) {
  Vec3i corner = RegionLayout{origins}.box().low;
  for (int axis = 0; axis < 3; ++axis) {
    corner[axis] = static_cast<int32_t>(coder.codeRaw(static_cast<uint32_t>(corner[axis]) >> 3, 29) << 3);
  }
  int64_t place = -1;
  uint32_t run = 0, lastRun = 0, lastSkip = 0;
  for (Vec3i& low : origins) {
    const Vec3i at = coder.decoding() ? Vec3i{} : (low - corner) / kBlockSide;
    const auto wanted = static_cast<int32_t>((at.x * kBlocksAcross + at.y) * kBlocksAcross + at.z - place - 1);
    const int32_t skip = mixer.code(coder, wanted, {contextOf(run, lastRun), contextOf(run == lastRun, lastSkip)});
    place += int64_t{skip} + 1;
    const Vec3<int64_t> found =
        corner.as<int64_t>() + Vec3<int64_t>{place >> 12, place >> 6 & 63, place & 63} * kBlockSide;
    if (skip < 0 || place >> 12 >= kBlocksAcross || largest(found) > std::numeric_limits<int32_t>::max()) {
      throw Error("the file is damaged: a block lies outside its region");
    }
    low = found.as<int>();
    if (skip > 0) {
      lastRun = std::exchange(run, 0);
      lastSkip = skip & 63;
    } else {
      run = std::min(run + 1, 63U);
    }
  }
}

/// A bit per tag that occurs in each block.
std::vector<uint32_t> codeTagSets(BitCoder& coder, const RegionLayout& layout, size_t tagCount,
                                  const Halo<VoxelTag>* past, ContextMixer<2>& mixer) {
  std::vector<uint32_t> sets(layout.origins.size());
  for (size_t block = 0; block < sets.size(); ++block) {
    uint32_t wanted = 0, inside = 0, around = 0;
    for (size_t voxel = 0; voxel < kBlockVoxels && past != nullptr; ++voxel)
      inside |= 1U << *past->at(block * kBlockVoxels + voxel);
    for (size_t cell = 0; cell < kHaloCells && past != nullptr; ++cell) around |= 1U << past->block(block)[cell];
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
      const bool present = mixer.code(
          coder, (wanted >> tag & 1) != 0,
          {contextOf(inside >> tag & 1, around >> tag & 1, neighbours, sets[block] != 0), sets[block] + (inside << 12)},
          tag, 0);
      sets[block] |= (present ? 1U : 0U) << tag;
    }
    if (sets[block] == 0) throw Error("the file is damaged: a block has no voxels");
  }
  return sets;
}

/// Asks "is it this tag?" of each tag that a voxel's block has, given which earlier neighbours are.
template <size_t Inputs>
class VoxelCoder {
 public:
  VoxelCoder(BitCoder& coder, LayoutModel<Inputs>& model, int stride) : coder_(coder), model_(model), s_(stride) {}

  /// `p` is the voxel in a halo of the frame before.
  VoxelTag code(VoxelTag wanted, uint32_t candidates, const VoxelTag* a, const VoxelTag* b, const VoxelTag* c,
                const VoxelTag* p) {
    for (;; candidates &= candidates - 1) {
      const auto tag = static_cast<VoxelTag>(std::countr_zero(candidates));
      if (std::has_single_bit(candidates) || codeIs(tag, wanted == tag, a, b, c, p)) return tag;
    }
  }

 private:
  bool codeIs(VoxelTag tag, bool bit, const VoxelTag* a, const VoxelTag* b, const VoxelTag* c, const VoxelTag* p) {
    const auto pattern = [tag](auto... neighbours) {
      uint32_t bits = 0;
      ((bits = bits << 1 | (neighbours == tag ? 1 : 0)), ...);
      return bits;
    };
    const int s = s_;
    const uint32_t near = pattern(a[-1], a[-s], b[0], a[-s - 1], a[-s + 1], b[-1], b[1], b[-s], b[s], b[s + 1],
                                  b[s - 1], b[-s + 1], b[-s - 1]);
    constexpr int kY = kHaloSide, kX = kHaloSide * kHaloSide;
    const uint32_t was = Inputs > 4 ? pattern(p[0], p[-1], p[-kY], p[-kX], p[1], p[kY], p[kX]) : near >> 6;
    // Most voxels are deep within a tag or far from it, and need no mixing.
    if ((near == 0 || near == (1U << 13) - 1) && was == near >> 6) {
      BitCounter& counter = model_.settled[tag][near & 1][pattern(a[-2], a[-s + 2], b[2], b[2 * s])];
      bit = coder_.code(bit, std::clamp<uint32_t>(counter.chance, 8, 65528));
      counter.learn(bit);
      return bit;
    }
    const uint32_t axial = pattern(a[-2], a[-2 * s], c[0], c[1], c[s], c[-1], c[-s]);
    const uint32_t ahead =
        pattern(a[-s + 2], a[-2 * s + 1], b[2], b[2 * s], a[-2 * s - 1], a[-s - 2], b[-2], b[-2 * s]);
    const auto count = [](uint32_t bits) { return std::popcount(bits); };
    typename ContextMixer<Inputs>::Contexts contexts{near, (near >> 4) << 7 | axial, (near >> 4) << 8 | ahead,
                                                     contextOf(near >> 10, count(near), count(axial), count(ahead))};
    if constexpr (Inputs == 4) {
      return model_.voxels.code(coder_, bit, contexts, tag, near >> 10);
    } else {
      const uint32_t wasNear =
          pattern(p[-1], p[-kY], p[-kX], p[-kY - 1], p[-kY + 1], p[-kX - 1], p[-kX + 1], p[-kX - kY], p[-kX + kY],
                  p[-kX + kY + 1], p[-kX + kY - 1], p[-kX - kY + 1], p[-kX - kY - 1]);
      const uint32_t wasAhead =
          pattern(p[1], p[kY], p[kX], p[kY + 1], p[kY - 1], p[kX + 1], p[kX - 1], p[kX + kY], p[kX - kY]);
      contexts[4] = (near >> 6) << 7 | was;
      contexts[5] = contextOf(count(near & ~wasNear), count(wasNear & ~near), (count(wasNear) + count(wasAhead)) / 2,
                              (near >> 10) << 1 | was >> 6);
      return model_.voxels.code(coder_, bit, contexts, tag, (near >> 10) << 1 | was >> 6);
    }
  }

  BitCoder& coder_;
  LayoutModel<Inputs>& model_;
  int s_;
};

template <size_t Inputs>
void codeTags(BitCoder& coder, RegionLayout& layout, size_t tagCount, const Halo<VoxelTag>* past,
              LayoutModel<Inputs>& model) {
  const std::vector<uint32_t> sets = codeTagSets(coder, layout, tagCount, past, model.sets);
  layout.tags.resize(layout.origins.size() * kBlockVoxels);
  PlaneWindow<VoxelTag> window(layout);
  VoxelCoder<Inputs> voxels(coder, model, window.stride());
  forRows(layout, [&](const Vec3i& start, size_t first) {
    const auto [a, b, c] = window.enter(start);
    const uint32_t set = sets[first / kBlockVoxels];
    VoxelTag* row = &layout.tags[first];
    if (std::has_single_bit(set)) {
      std::fill_n(a, kBlockSide, std::countr_zero(set));
    } else {
      for (int z = 0; z < kBlockSide; ++z)
        a[z] = voxels.code(row[z], set, a + z, b + z, c + z, Inputs > 4 ? past->at(first + z) : nullptr);
    }
    std::copy_n(a, kBlockSide, row);
  });
}

}  // namespace

void codeLayout(BitCoder& coder, RegionLayout& layout, size_t tagCount) {
  LayoutModel<4> model;
  codeBlocks(coder, layout.origins, model.places);
  codeTags(coder, layout, tagCount, nullptr, model);
}

void codeBrickLayout(BitCoder& coder, RegionLayout& layout, int across, size_t tagCount) {
  // A bit for each place says whether it has a block, given those that have one just before it along each axis.
  std::array<BitCounter, 27> counters;
  std::vector<uint8_t> present(static_cast<size_t>(across) * across * across);
  size_t found = 0;
  for (int place = 0; place < std::ssize(present) && found < layout.origins.size(); ++place) {
    const Vec3i at{place / across / across, place / across % across, place % across};
    const auto before = [&](int along, int stride) { return along == 0 ? 2 : present[place - stride]; };
    BitCounter& counter = counters[(before(at.x, across * across) * 3 + before(at.y, across)) * 3 + before(at.z, 1)];
    const bool bit =
        coder.code(layout.origins[found] == at * kBlockSide, std::clamp<uint32_t>(counter.chance, 64, 65472));
    counter.learn(bit);
    present[place] = bit ? 1 : 0;
    if (bit) layout.origins[found++] = at * kBlockSide;
  }
  if (found < layout.origins.size()) throw Error("the file is damaged: a block lies outside its brick");
  LayoutModel<4> model;
  codeTags(coder, layout, tagCount, nullptr, model);
}

void codeLayout(BitCoder& coder, RegionLayout& layout, size_t tagCount, const RegionLayout* before,
                LayoutModel<6>& model) {
  codeBlocks(coder, layout.origins, model.places);
  const Halo<VoxelTag> past =
      before != nullptr ? Halo<VoxelTag>(layout.origins, before->origins, before->tags) : Halo<VoxelTag>();
  codeTags(coder, layout, tagCount, &past, model);
}

}  // namespace skewfield
