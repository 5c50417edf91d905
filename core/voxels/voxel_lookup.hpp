#pragma once

#include <unordered_map>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Random access to a grid that must outlive it. Safe to call from many threads.
class VoxelLookup {
 public:
  struct Voxel {
    const char* value;
    bool active;
  };

  explicit VoxelLookup(const VoxelGrid& grid);

  Voxel at(const Vec3i& index) const;
  Voxel nearest(const Vec3d& world) const;
  /// Real types are blended trilinearly, staggered ones from their faces; others take the nearest voxel.
  /// A position that is not finite gives NaN.
  double sample(const Vec3d& world, int component = 0) const;

 private:
  struct Hash {
    size_t operator()(const Vec3i& at) const { return (at.x * size_t{73856093} + at.y) * size_t{19349663} + at.z; }
  };
  template <typename T>
  using Map = std::unordered_map<Vec3i, const T*, Hash>;

  const GridHeader& header_;
  bool staggered_;
  Map<VoxelBlock> blocks_;
  std::array<Map<VoxelTile>, kTileSides.size()> tiles_;
};

}  // namespace skewfield
