#include "kinds/volume/fit/grid_error.hpp"

#include "core/voxels/value_survey.hpp"
#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {

GridError compareGrids(const VoxelGrid& source, const VoxelGrid& result) {
  const VoxelLookup lookup(result);
  const ValueType& type = source.header.type;
  GridError error{.peak = ordinaryRange(source).span(), .sameTopology = source.activeVoxels() == result.activeVoxels()};
  const double values = source.activeVoxels() * type.components;
  const auto compare = [&](const Vec3i& at, const char* value, double voxels) {
    const VoxelLookup::Voxel found = lookup.at(at);
    error.sameTopology = error.sameTopology && found.active;
    for (int component = 0; component < type.components; ++component) {
      const double expected = type.get(value, component), actual = result.header.type.get(found.value, component);
      if (expected == actual || (std::isnan(expected) && std::isnan(actual))) continue;
      const double miss =
          std::isnan(expected - actual) ? std::numeric_limits<double>::infinity() : std::abs(expected - actual);
      error.rmse += miss * miss * voxels / values;
      error.mean += miss * voxels / values;
      error.worst = std::max(error.worst, miss);
    }
  };
  for (const VoxelBlock& block : source.blocks) {
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (block.active[voxel]) compare(block.low + voxelOffset(voxel), &block.values[voxel * type.bytes()], 1);
    }
  }
  // Tiles are kept whole, so one voxel speaks for each.
  for (const VoxelTile& tile : source.tiles) {
    if (tile.active) compare(tile.low, tile.value.data(), std::pow(tile.side, 3));
  }
  error.rmse = std::sqrt(error.rmse);
  return error;
}

}  // namespace skewfield
