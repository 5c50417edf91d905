#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

Vec3i cornerOf(const Vec3i& index, int side) { return {index.x & -side, index.y & -side, index.z & -side}; }

bool isIndex(const Vec3d& index) {
  return isFinite(index) && largest(highest(index, -index)) < std::numeric_limits<int>::max() - 2;
}

}  // namespace

VoxelLookup::VoxelLookup(const VoxelGrid& grid) : header_(grid.header), staggered_(grid.header.isStaggered()) {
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

double VoxelLookup::sample(const Vec3d& world, int component) const {
  constexpr double kSnap = 1e-7;
  if (!isFinite(world)) return std::numeric_limits<double>::quiet_NaN();
  const ValueType& type = header_.type;
  Vec3d index = header_.placement.toIndex(world);
  if (!type.isReal() || !isIndex(index)) return type.get(nearest(world).value, component);

  if (staggered_) index[component] += 0.5;
  const Vec3i low = floorOf(index + Vec3d::all(kSnap));
  const Vec3d fraction = index - low.as<double>();
  double sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis) {
      // At a voxel's centre, a neighbour's NaN or sentinel must not leak in through rounding.
      const double along = fraction[axis] < kSnap ? 0 : fraction[axis];
      weight *= cubeCorner(corner)[axis] == 1 ? along : 1 - along;
    }
    if (weight > 0) sum += weight * type.get(at(low + cubeCorner(corner)).value, component);
  }
  return sum;
}

}  // namespace skewfield
