#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

std::string GridHeader::text(std::string_view key) const {
  for (const Attribute& attribute : metadata) {
    if (attribute.name == key && attribute.type == "string") return attribute.bytes;
  }
  return "";
}

double VoxelGrid::activeVoxels() const {
  double count = 0;
  for (const VoxelBlock& block : blocks) count += static_cast<double>(block.active.count());
  for (const VoxelTile& tile : tiles) count += tile.active ? std::pow(tile.side, 3) : 0;
  return count;
}

Box3d VoxelGrid::activeBox() const {
  Box3d box;
  for (const VoxelBlock& block : blocks) {
    const Vec3d low = block.low.as<double>(), high = low + Vec3d::all(kBlockSide - 1);
    if (!box.empty() && box.clamp(low) == low && box.clamp(high) == high) continue;
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (block.active[voxel]) box.include(low + voxelOffset(voxel).as<double>());
    }
  }
  for (const VoxelTile& tile : tiles) {
    if (!tile.active) continue;
    box.include(tile.low.as<double>());
    box.include(tile.low.as<double>() + Vec3d::all(tile.side - 1));
  }
  return box;
}

std::vector<Vec3d> VoxelGrid::worldCorners() const { return skewfield::worldCorners(header.placement, activeBox()); }

std::vector<Vec3d> worldCorners(const Placement& placement, const Box3d& box) {
  std::vector<Vec3d> corners;
  for (int corner = 0; corner < 8 && !box.empty(); ++corner) {
    corners.push_back(
        placement.toWorld(box.padded(0.5).low + box.padded(0.5).size() * cubeCorner(corner).as<double>()));
  }
  return corners;
}

}  // namespace skewfield
