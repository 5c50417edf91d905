#pragma once

#include "codec/voxels/tag_coder.hpp"

namespace skewfield {

constexpr int kHaloSide = kBlockSide + 2;
constexpr int kHaloCells = kHaloSide * kHaloSide * kHaloSide;

/// Another frame's voxels around each block of a region, so that all 26 neighbours of a voxel are a fixed offset from
/// it. Those that the other frame lacks read as zero.
template <typename T>
class Halo {
 public:
  Halo() : cells_(kHaloCells), stride_(0) {}
  /// `values` has kBlockVoxels for each of `otherLows`, which ascend.
  Halo(std::span<const Vec3i> origins, std::span<const Vec3i> otherLows, std::span<const T> values)
      : cells_(origins.size() * kHaloCells), stride_(kHaloCells) {
    for (size_t index = 0; index < origins.size(); ++index) {
      for (int neighbour = 0; neighbour < 27; ++neighbour) {
        const Vec3i shift = Vec3i{neighbour / 9 - 1, neighbour / 3 % 3 - 1, neighbour % 3 - 1} * kBlockSide;
        const Vec3<int64_t> low = origins[index].as<int64_t>() + shift.as<int64_t>();
        const size_t found =
            std::ranges::lower_bound(otherLows, low, std::less<>(), &Vec3i::as<int64_t>) - otherLows.begin();
        if (found < otherLows.size() && otherLows[found].as<int64_t>() == low)
          copy(&values[found * kBlockVoxels], shift, &cells_[index * kHaloCells]);
      }
    }
  }

  const T* block(size_t index) const { return &cells_[index * stride_]; }
  /// For an index into the region's `tags`.
  const T* at(size_t voxel) const {
    return block(voxel / kBlockVoxels) + cellOf(voxelOffset(static_cast<int>(voxel % kBlockVoxels)));
  }

 private:
  static int cellOf(const Vec3i& at) { return ((at.x + 1) * kHaloSide + at.y + 1) * kHaloSide + at.z + 1; }
  static void copy(const T* values, const Vec3i& shift, T* cells) {
    const Vec3i first = highest(shift, Vec3i::all(-1)),
                last = lowest(shift + Vec3i::all(kBlockSide - 1), Vec3i::all(kBlockSide));
    for (int x = first.x; x <= last.x; ++x) {
      for (int y = first.y; y <= last.y; ++y) {
        for (int z = first.z; z <= last.z; ++z) cells[cellOf({x, y, z})] = values[voxelIndex({x, y, z})];
      }
    }
  }

  std::vector<T> cells_;
  size_t stride_;
};

/// For a TagCoder: the tags of the same place in the frame before.
struct PastTags {
  static constexpr size_t kInputs = 6;
  static constexpr int kY = kHaloSide;
  static constexpr int kX = kHaloSide * kHaloSide;

  Halo<VoxelTag> halo;

  std::array<uint32_t, 2> tagsOf(size_t block) const {
    uint32_t inside = 0, around = 0;
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) inside |= 1U << *halo.at(block * kBlockVoxels + voxel);
    for (size_t cell = 0; cell < kHaloCells; ++cell) around |= 1U << halo.block(block)[cell];
    return {inside, around};
  }
  uint32_t patternAt(size_t voxel, VoxelTag tag, uint32_t /*near*/) const {
    const VoxelTag* p = halo.at(voxel);
    return patternOf(tag, p[0], p[-1], p[-kY], p[-kX], p[1], p[kY], p[kX]);
  }
  uint32_t addContexts(size_t voxel, VoxelTag tag, uint32_t near, std::span<uint32_t> contexts) const {
    const VoxelTag* p = halo.at(voxel);
    const uint32_t was = patternAt(voxel, tag, near), weights = (near >> 10) << 1 | was >> 6;
    const uint32_t wasNear =
        patternOf(tag, p[-1], p[-kY], p[-kX], p[-kY - 1], p[-kY + 1], p[-kX - 1], p[-kX + 1], p[-kX - kY], p[-kX + kY],
                  p[-kX + kY + 1], p[-kX + kY - 1], p[-kX - kY + 1], p[-kX - kY - 1]);
    const uint32_t wasAhead =
        patternOf(tag, p[1], p[kY], p[kX], p[kY + 1], p[kY - 1], p[kX + 1], p[kX - 1], p[kX + kY], p[kX - kY]);
    contexts[4] = (near >> 6) << 7 | was;
    contexts[5] = contextOf(std::popcount(near & ~wasNear), std::popcount(wasNear & ~near),
                            (std::popcount(wasNear) + std::popcount(wasAhead)) / 2, weights);
    return weights;
  }
};

}  // namespace skewfield
