#pragma once

#include <unordered_map>

#include "core/voxels/voxel_accessor.hpp"

namespace skewfield {

/// Random access to a grid that must outlive it. Safe to call from many threads.
class VoxelLookup {
 public:
  struct Voxel {
    const char* value;
    bool active;
  };

  explicit VoxelLookup(const VoxelGrid& grid);

  /// Null if the grid has none that starts at this voxel.
  const VoxelBlock* block(const Vec3i& low) const;
  Voxel at(const Vec3i& index) const;
  Voxel nearest(const Vec3d& world) const;
  VoxelAccessor::Values valuesOf(const Vec3i& low) const;
  /// For one thread. The lookup must outlive it.
  VoxelAccessor accessor() const;

 private:
  template <typename T>
  using Map = std::unordered_map<Vec3i, const T*, VoxelHash>;

  const GridHeader& header_;

  Map<VoxelBlock> blocks_;
  std::array<Map<VoxelTile>, kTileSides.size()> tiles_;
};

}  // namespace skewfield
