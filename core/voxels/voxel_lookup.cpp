#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

Vec3i cornerOf(const Vec3i& index, int side) { return {index.x & -side, index.y & -side, index.z & -side}; }

bool isIndex(const Vec3d& index) {
  return isFinite(index) && largest(highest(index, -index)) < std::numeric_limits<int>::max() - 2;
}

}  // namespace

VoxelLookup::VoxelLookup(const VoxelGrid& grid) : header_(grid.header) {
  blocks_.reserve(grid.blocks.size());
  for (const VoxelBlock& block : grid.blocks) blocks_[block.low] = &block;
  for (const VoxelTile& tile : grid.tiles)
    tiles_.at(std::ranges::find(kTileSides, tile.side) - kTileSides.begin())[tile.low] = &tile;
}

VoxelLookup::Voxel VoxelLookup::at(const Vec3i& index) const {
  if (const auto block = blocks_.find(cornerOf(index, kBlockSide)); block != blocks_.end()) {
    return {&block->second->values[voxelIndex(index) * header_.type.bytes()], block->second->active[voxelIndex(index)]};
  }
  for (size_t level = 0; level < tiles_.size(); ++level) {
    const auto tile = tiles_[level].find(cornerOf(index, kTileSides[level]));
    if (tile != tiles_[level].end()) return {tile->second->value.data(), tile->second->active};
  }
  return {header_.background.data(), false};
}

VoxelLookup::Voxel VoxelLookup::nearest(const Vec3d& world) const {
  const Vec3d index = header_.placement.toIndex(world);
  return isIndex(index) ? at(floorOf(index + Vec3d::all(0.5))) : Voxel{header_.background.data(), false};
}

const VoxelBlock* VoxelLookup::block(const Vec3i& low) const {
  const auto found = blocks_.find(low);
  return found != blocks_.end() ? found->second : nullptr;
}

VoxelAccessor::Values VoxelLookup::valuesOf(const Vec3i& low) const {
  const VoxelBlock* found = block(low);
  return found != nullptr ? VoxelAccessor::Values{found->values.data(), header_.type.bytes()}
                          : VoxelAccessor::Values{at(low).value, 0};
}

VoxelAccessor VoxelLookup::accessor() const {
  return {header_, [this](const Vec3i& low) { return valuesOf(low); }};
}

}  // namespace skewfield
