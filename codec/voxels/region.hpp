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
  size_t fittedCount() const { return std::ranges::count(tags, kFittedTag); }
};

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
