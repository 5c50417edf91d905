#include "kinds/volume/fit/filled_voxels.hpp"

#include <set>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {
namespace {

using FilledMasks = std::unordered_map<Vec3i, std::bitset<kBlockVoxels>, VoxelHash>;

/// Leaves room for the cubes around, and for a field's reach.
constexpr int kFurthestVoxel = INT32_MAX - (1 << 16);

FilledMasks filledMasksOf(const VoxelGrid& grid) {
  const ValueType type = grid.header.type;
  FilledMasks masks;
  double count = 0;
  for (const VoxelBlock& block : grid.blocks) {
    std::bitset<kBlockVoxels> mask;
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel)
      mask[voxel] = type.get(&block.values[voxel * type.bytes()]) > 0;
    count += static_cast<double>(mask.count());
    if (mask.any()) masks[block.low] = mask;
  }
  for (const VoxelTile& tile : grid.tiles) count += type.get(tile.value.data()) > 0 ? std::pow(tile.side, 3) : 0;
  if (count > FilledVoxels::kMostVoxels) {
    throw Error(
        "grid '{}' has density in {:.0f} voxels, past the limit of {} for --storage field; use the default storage",
        grid.header.name(), count, FilledVoxels::kMostVoxels);
  }
  for (const VoxelTile& tile : grid.tiles) {
    const int across = type.get(tile.value.data()) > 0 ? tile.side / kBlockSide : 0;
    for (int cube = 0; cube < across * across * across; ++cube)
      masks[tile.low + Vec3i{cube / across / across, cube / across % across, cube % across} * kBlockSide].set();
  }
  return masks;
}

/// Grows the filled voxels of the 27 cubes around one, as rows of bits along z.
void measureDistances(const FilledMasks& masks, FilledVoxels::Cube& cube) {
  constexpr int kSpan = 3 * kBlockSide;
  std::array<std::array<uint32_t, kSpan>, kSpan> rows{}, grown{};
  for (int around = 0; around < 27; ++around) {
    const Vec3i way = Vec3i{around / 9, around / 3 % 3, around % 3} * kBlockSide;
    const auto found = masks.find(cube.low + way - Vec3i::all(kBlockSide));
    if (found == masks.end()) continue;
    const VoxelMaskWords words = wordsOf(found->second);
    for (int row = 0; row < 64; ++row)
      rows[way.x + row / 8][way.y + row % 8] |= static_cast<uint32_t>(words[row / 8] >> row % 8 * 8 & 255) << way.z;
  }
  cube.distances.fill(0);
  for (int distance = 0; distance <= FilledVoxels::kKnownDistance; ++distance) {
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const Vec3i at = voxelOffset(voxel) + Vec3i::all(kBlockSide);
      cube.distances[voxel] += ~rows[at.x][at.y] >> at.z & 1;
    }
    for (int x = 0; x < kSpan; ++x) {
      for (int y = 1; y + 1 < kSpan; ++y) {
        const uint32_t row = rows[x][y - 1] | rows[x][y] | rows[x][y + 1];
        grown[x][y] = row << 1 | row | row >> 1;
      }
    }
    for (int x = 1; x + 1 < kSpan; ++x) {
      for (int y = 0; y < kSpan; ++y) rows[x][y] = grown[x - 1][y] | grown[x][y] | grown[x + 1][y];
    }
  }
}

}  // namespace

FilledVoxels::FilledVoxels(const VoxelGrid& grid) {
  const FilledMasks masks = filledMasksOf(grid);
  for (const double peak : surveyActiveValues<double>(grid, [&](double&most, const char*value, double /*voxels*/) {
         most = std::max(most, grid.header.type.get(value));
       }))
    peak_ = std::max(peak_, peak);
  std::set<Vec3i> origins;
  for (const auto& [low, mask] : masks) {
    if (largest(low) > kFurthestVoxel || std::min({low.x, low.y, low.z}) < -kFurthestVoxel)
      throw Error("grid '{}' lies at the end of OpenVDB's coordinates; use the default storage", grid.header.name());
    for (int around = 0; around < 27; ++around)
      origins.insert(low + Vec3i{around / 9 - 1, around / 3 % 3 - 1, around % 3 - 1} * kBlockSide);
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (mask[voxel]) bounds_.include(low + voxelOffset(voxel));
    }
  }
  for (const Vec3i& low : origins) cubes_.push_back({low});
  parallelFor(cubes_.size(), [&](size_t cube) { measureDistances(masks, cubes_[cube]); });
  for (size_t cube = 0; cube < cubes_.size(); ++cube) places_[cubes_[cube].low] = cube;
}

int FilledVoxels::distanceAt(const Vec3i& voxel) const {
  const auto found = places_.find({voxel.x & -kBlockSide, voxel.y & -kBlockSide, voxel.z & -kBlockSide});
  return found != places_.end() ? cubes_[found->second].distances[voxelIndex(voxel)] : kKnownDistance + 1;
}

}  // namespace skewfield
