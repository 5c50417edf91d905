#include "kinds/sequence/jobs/blend.hpp"

#include <set>

#include "core/base/parallel.hpp"
#include "core/voxels/grid_names.hpp"
#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

/// The nearer grid's large tiles stay as they are; all else that either grid has becomes blocks.
VoxelGrid outline(const VoxelGrid& near, const VoxelGrid& far) {
  VoxelGrid grid{near.header};
  std::set<std::pair<int, Vec3i>> large;
  for (const VoxelTile& tile : near.tiles) {
    if (tile.side > kBlockSide) large.emplace(grid.tiles.emplace_back(tile).side, tile.low);
  }
  std::set<Vec3i> origins;
  const auto add = [&](const Vec3i& low) {
    const auto covers = [&](int side) { return large.contains({side, {low.x & -side, low.y & -side, low.z & -side}}); };
    if (std::ranges::none_of(kTileSides, covers)) origins.insert(low);
  };
  for (const VoxelGrid* source : {&near, &far}) {
    for (const VoxelBlock& block : source->blocks) add(block.low);
    for (const VoxelTile& tile : source->tiles) {
      if (tile.side == kBlockSide) add(tile.low);
    }
  }
  for (const Vec3i& low : origins) grid.blocks.push_back({low});
  return grid;
}

VoxelGrid blended(const VoxelGrid& near, const VoxelGrid& far, double share) {
  VoxelGrid grid = outline(near, far);
  const VoxelLookup nearVoxels(near), farVoxels(far);
  const ValueType& type = grid.header.type;
  parallelFor(grid.blocks.size(), [&](size_t index) {
    VoxelBlock& block = grid.blocks[index];
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const auto from = nearVoxels.at(block.low + voxelOffset(voxel)),
                 to = farVoxels.at(block.low + voxelOffset(voxel));
      block.values.append(from.value, type.bytes());
      block.active[voxel] = from.active || to.active;
      for (int component = 0; component < type.components && block.active[voxel]; ++component) {
        const double value = std::lerp(type.get(from.value, component), type.get(to.value, component), share);
        if (std::isfinite(value)) type.set(&block.values[voxel * type.bytes()], component, type.rounded(value));
      }
    }
  });
  return grid;
}

}  // namespace

Volume volumeBetween(const Volume& earlier, const Volume& later, double share) {
  const Volume &near = share <= 0.5 ? earlier : later, &far = share <= 0.5 ? later : earlier;
  const std::vector<std::string> labels = gridLabels(namesOf(near.grids)), farLabels = gridLabels(namesOf(far.grids));
  Volume volume{{}, near.metadata};
  for (size_t index = 0; index < labels.size(); ++index) {
    const VoxelGrid& grid = near.grids[index];
    const size_t other = std::ranges::find(farLabels, labels[index]) - farLabels.begin();
    const bool alike = other < far.grids.size() && grid.header.type.isReal() &&
                       grid.header.type.name() == far.grids[other].header.type.name() &&
                       grid.header.placement.coincidesWith(far.grids[other].header.placement);
    volume.grids.push_back(alike ? blended(grid, far.grids[other], std::min(share, 1 - share)) : grid);
  }
  return volume;
}

}  // namespace skewfield
