#include "core/voxels/crop.hpp"

#include "core/base/error.hpp"

namespace skewfield {
namespace {

/// A voxel's centre on the wall of the box is kept, to within this share of a voxel.
constexpr double kWallTolerance = 1e-6;

enum class Overlap { None, Some, All };

/// The corners bound the rest, even in a frustum, whose map is linear along each axis.
Overlap overlapOf(const Placement& placement, const Box3d& centres, const Box3d& world) {
  Box3d box;
  for (int corner = 0; corner < 8; ++corner)
    box.include(placement.toWorld(centres.low + centres.size() * cubeCorner(corner).as<double>()));
  const Box3d loose = world.padded(kWallTolerance * placement.voxelSize());
  if (largest(box.low - loose.high) > 0 || largest(loose.low - box.high) > 0) return Overlap::None;
  return loose.clamp(box.low) == box.low && loose.clamp(box.high) == box.high ? Overlap::All : Overlap::Some;
}

class Cropper {
 public:
  Cropper(const GridHeader& header, const Box3d& world)
      : result{header}, world_(world), loose_(world.padded(kWallTolerance * header.placement.voxelSize())) {}

  void add(VoxelBlock block) {
    const Overlap overlap = overlapOfCube(block.low, kBlockSide);
    if (overlap == Overlap::None) return;
    const Value& background = result.header.background;
    for (int voxel = 0; voxel < kBlockVoxels && overlap == Overlap::Some; ++voxel) {
      const Vec3d centre = result.header.placement.toWorld((block.low + voxelOffset(voxel)).as<double>());
      if (loose_.clamp(centre) == centre) continue;
      block.active[voxel] = false;
      block.values.replace(voxel * background.size(), background.size(), background);
    }
    if (result.blocks.size() == kMaxBlocks)
      throw Error("the cropped grid would pass the limit of {} leaf nodes", kMaxBlocks);
    result.blocks.push_back(std::move(block));
  }

  /// One that the box cuts is split into the next size down.
  void add(const VoxelTile& tile) {
    const Overlap overlap = overlapOfCube(tile.low, tile.side);
    if (overlap == Overlap::All) result.tiles.push_back(tile);
    if (result.tiles.size() > kMaxTiles) throw Error("the cropped grid would pass the limit of {} tiles", kMaxTiles);
    if (overlap != Overlap::Some) return;
    if (tile.side == kBlockSide) {
      VoxelBlock block{tile.low, tile.active ? ~std::bitset<kBlockVoxels>() : std::bitset<kBlockVoxels>()};
      for (int voxel = 0; voxel < kBlockVoxels; ++voxel) block.values += tile.value;
      return add(std::move(block));
    }
    const int side = *(std::ranges::find(kTileSides, tile.side) - 1), across = tile.side / side;
    for (int child = 0; child < across * across * across; ++child)
      add(VoxelTile{tile.low + Vec3i{child / across / across, child / across % across, child % across} * side, side,
                    tile.active, tile.value});
  }

  VoxelGrid result;

 private:
  Overlap overlapOfCube(const Vec3i& low, int side) const {
    return overlapOf(result.header.placement, {low.as<double>(), low.as<double>() + Vec3d::all(side - 1)}, world_);
  }

  Box3d world_, loose_;
};

}  // namespace

bool mayOverlap(const Placement& placement, const Box3d& centres, const Box3d& world) {
  return overlapOf(placement, centres, world) != Overlap::None;
}

VoxelGrid cropped(VoxelGrid grid, const Box3d& world) {
  Cropper cropper(grid.header, world);
  for (VoxelBlock& block : grid.blocks) cropper.add(std::move(block));
  for (const VoxelTile& tile : grid.tiles) cropper.add(tile);
  return std::move(cropper.result);
}

}  // namespace skewfield
