#pragma once

#include <functional>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Reads a grid at many nearby points, on one thread. Like OpenVDB's accessor, it remembers the blocks that it has met.
class VoxelAccessor {
 public:
  /// The values of one cube of 8 voxels a side. A tile or the background has one value, and no stride.
  struct Values {
    const char* first;
    size_t stride;
  };
  /// From the cube's lowest voxel. The values must last until `forget`.
  using Finder = std::function<Values(const Vec3i&)>;

  /// The header must outlive it.
  VoxelAccessor(const GridHeader& header, Finder finder);

  /// Writes each component. Real types are blended trilinearly, staggered ones from their faces; others take the
  /// nearest voxel. A position that is not finite gives NaN.
  void sample(const Vec3d& world, double* components);
  const char* at(const Vec3i& voxel) {
    const Values& values = valuesAround(voxel);
    return values.first + voxelIndex(voxel) * values.stride;
  }
  void forget();

 private:
  struct Entry {
    Vec3i low;
    Values values;
  };

  const Values& valuesAround(const Vec3i& voxel) {
    const Vec3i low{voxel.x & -kBlockSide, voxel.y & -kBlockSide, voxel.z & -kBlockSide};
    Entry& entry = entries_[(low.x >> 3 & 3) << 4 | (low.y >> 3 & 3) << 2 | (low.z >> 3 & 3)];
    if (entry.low != low) entry = {low, finder_(low)};
    return entry.values;
  }
  template <typename Real>
  double blend(const Vec3d& index, int component);

  const GridHeader& header_;
  Finder finder_;
  bool staggered_;
  std::array<Vec3d, 3> inverse_;  ///< the rows of the affine part's
  std::array<Entry, 64> entries_;
};

}  // namespace skewfield
