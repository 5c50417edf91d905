#pragma once

#include <unordered_map>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Which voxels of a grid have density, and how far the others are from them along any axis.
class FilledVoxels {
 public:
  /// Distances are known up to this one, and any greater is one more.
  static constexpr int kKnownDistance = 3;
  /// A fit takes about 700 bytes for each, with the empty ones around it. Tiles count by their voxels.
  static constexpr size_t kMostVoxels = size_t{1} << 24;

  struct Cube {
    Vec3i low;
    std::array<uint8_t, kBlockVoxels> distances;
  };

  /// Throws, before taking the memory, if there are too many.
  explicit FilledVoxels(const VoxelGrid& grid);

  /// Those that have density and those around them, in ascending order.
  const std::vector<Cube>& cubes() const { return cubes_; }
  const Box3i& bounds() const { return bounds_; }
  double peak() const { return peak_; }
  int distanceAt(const Vec3i& voxel) const;

 private:
  std::vector<Cube> cubes_;
  std::unordered_map<Vec3i, size_t, VoxelHash> places_;
  Box3i bounds_;
  double peak_ = 0;
};

}  // namespace skewfield
