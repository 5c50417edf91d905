#pragma once
// A region is a group of nearby blocks that is coded on its own: a brick in format 2, and up to 512 voxels a side in
// format 1. That keeps time and memory to the blocks that exist, and lets threads share the decoding.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

constexpr int kRegionSide = 512;
constexpr size_t kMaxRegionBlocks = 8192;

/// What a voxel is. A tag from kFirstPaletteTag on names an entry of its grid's palette.
using VoxelTag = uint8_t;
constexpr VoxelTag kBackgroundTag = 0;
constexpr VoxelTag kFittedTag = 1;
constexpr VoxelTag kInactiveLiteralTag = 2;
constexpr VoxelTag kActiveLiteralTag = 3;
constexpr VoxelTag kFirstPaletteTag = 4;
constexpr size_t kMaxTags = 32;

struct RegionLayout {
  std::vector<Vec3i> origins;  ///< of its blocks, in ascending order
  std::vector<VoxelTag> tags;  ///< kBlockVoxels per block
  /// Of a field's coordinates, if the region shares it with other frames. Otherwise it is the box's corner.
  std::optional<Vec3i> origin;

  /// Of the blocks' lowest voxels.
  Box3i box() const {
    Box3i result;
    for (const Vec3i& low : origins) result.include(low);
    return result;
  }
  size_t fittedCount() const;
};

/// A bit for each of 64 tags that is the fitted one.
inline uint64_t fittedBits(const VoxelTag* tags) {
  constexpr uint64_t kLowBits = 0x0101010101010101;
  // Multiplying by this gathers the low bits of eight bytes in the top one.
  constexpr uint64_t kLowBitsToTop = 0x0102040810204080;
  uint64_t bits = 0;
  for (size_t first = 0; first < 64; first += 8) {
    uint64_t eight;
    std::memcpy(&eight, tags + first, sizeof eight);
    // Adding 127 sets the top bit of each byte that is not zero.
    bits |= (~((eight ^ kFittedTag * kLowBits) + 127 * kLowBits) >> 7 & kLowBits) * kLowBitsToTop >> 56 << first;
  }
  return bits;
}

inline size_t RegionLayout::fittedCount() const {
  size_t count = 0;
  for (size_t first = 0; first < tags.size(); first += 64) count += std::popcount(fittedBits(&tags[first]));
  return count;
}

/// Calls `use(index)` for each fitted one, with no branch on a tag.
template <typename Use>
void forFittedTags(std::span<const VoxelTag> tags, Use use) {
  for (size_t first = 0; first < tags.size(); first += 64) {
    for (uint64_t bits = fittedBits(&tags[first]); bits != 0; bits &= bits - 1) use(first + std::countr_zero(bits));
  }
}

/// Visits a region's rows of eight voxels in raster order, x slowest, as `use(start, first)`: the row's place from
/// the region's lowest corner, and its first voxel's index in `tags`. Every list of fitted voxels has this order.
template <typename Use>
void forRows(const RegionLayout& region, Use use) {
  const std::vector<Vec3i>& origins = region.origins;
  const Vec3i corner = region.box().low;
  for (size_t slab = 0, slabEnd = 0; slab < origins.size(); slab = slabEnd) {
    while (slabEnd < origins.size() && origins[slabEnd].x == origins[slab].x) ++slabEnd;
    for (int x = 0; x < kBlockSide; ++x) {
      for (size_t line = slab, lineEnd = slab; line < slabEnd; line = lineEnd) {
        while (lineEnd < slabEnd && origins[lineEnd].y == origins[line].y) ++lineEnd;
        for (int y = 0; y < kBlockSide; ++y) {
          for (size_t block = line; block < lineEnd; ++block) {
            use(origins[block] - corner + Vec3i{x, y, 0}, block * kBlockVoxels + voxelIndex({x, y, 0}));
          }
        }
      }
    }
  }
}

/// Calls `use(place, index)` for each fitted voxel, as forRows does for rows.
template <typename Use>
void forFitted(const RegionLayout& region, Use use) {
  forRows(region, [&](const Vec3i& start, size_t first) {
    for (int z = 0; z < kBlockSide; ++z) {
      if (region.tags[first + z] == kFittedTag) use(start + Vec3i{0, 0, z}, first + z);
    }
  });
}

/// The last three planes of a walk in raster order, so that a voxel's earlier neighbours, up to two away, are a
/// fixed offset from it. Voxels outside the blocks read as zero.
template <typename T>
class PlaneWindow {
 public:
  struct Cursor {
    T* here;
    const T *behind, *farBehind;  ///< at x - 1 and x - 2
  };

  explicit PlaneWindow(const RegionLayout& region) {
    const Vec3i size = region.box().size() + Vec3i::all(kBlockSide + 2 * kMargin);
    stride_ = size.z;
    for (Plane& plane : planes_) plane.cells.resize(static_cast<size_t>(size.y) * size.z);
  }

  /// From one y to the next.
  int stride() const { return stride_; }

  /// Moves on to a row, which the caller then fills.
  Cursor enter(const Vec3i& start) {
    for (; x_ < start.x; ++x_) {
      std::rotate(planes_.begin(), planes_.end() - 1, planes_.end());
      for (const int row : planes_[0].written) std::fill_n(&planes_[0].cells[row], kBlockSide, T{});
      planes_[0].written.clear();
    }
    const int row = (start.y + kMargin) * stride_ + start.z + kMargin;
    planes_[0].written.push_back(row);
    return {&planes_[0].cells[row], &planes_[1].cells[row], &planes_[2].cells[row]};
  }

 private:
  static constexpr int kMargin = 2;
  struct Plane {
    std::vector<T> cells;
    std::vector<int> written;
  };

  std::array<Plane, 3> planes_;
  int stride_ = 0, x_ = 0;
};

}  // namespace skewfield
