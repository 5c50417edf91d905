#include "core/voxels/resample.hpp"

#include <set>

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/voxels/value_survey.hpp"
#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

constexpr int kMaxTapsPerSide = 4;

/// The blocks of the new placement that the grid's active voxels reach.
std::set<Vec3i> blocksCovering(const VoxelGrid& grid, const Placement& placement) {
  std::vector<Box3i> boxes;
  double estimate = 0;
  const auto cover = [&](const Vec3i& low, int side) {
    Box3d box;
    for (int corner = 0; corner < 8; ++corner) {
      const Vec3d index = low.as<double>() - Vec3d::all(1) + cubeCorner(corner).as<double>() * (side + 1);
      box.include(placement.toIndex(grid.header.placement.toWorld(index)) / kBlockSide);
    }
    estimate += box.size().x * box.size().y * box.size().z * std::pow(side / (side + 1.0), 3);
    if (!(estimate <= kMaxBlocks && largest(highest(box.high, -box.low)) < 0x1p27)) {
      throw Error("grid '{}' would pass OpenVDB's coordinates or the limit of {} leaf nodes; use larger voxels",
                  grid.header.name(), kMaxBlocks);
    }
    const Box3d footprint = box.padded(0.5 / kBlockSide);
    boxes.push_back({floorOf(footprint.low), floorOf(footprint.high)});
  };
  for (const VoxelBlock& block : grid.blocks) {
    if (block.active.any()) cover(block.low, kBlockSide);
  }
  for (const VoxelTile& tile : grid.tiles) {
    if (tile.active) cover(tile.low, tile.side);
  }
  std::set<Vec3i> origins;
  for (const auto& [low, high] : boxes) {
    for (int x = low.x; x <= high.x; ++x) {
      for (int y = low.y; y <= high.y; ++y) {
        for (int z = low.z; z <= high.z; ++z) origins.insert(Vec3i{x, y, z} * kBlockSide);
      }
    }
  }
  return origins;
}

class Resampler {
 public:
  Resampler(const VoxelGrid& grid, const Placement& placement)
      : header_(grid.header),
        placement_(placement),
        lookup_(grid),
        ordinary_(ordinaryRange(grid)),
        taps_(static_cast<int>(std::clamp<double>(
            std::ceil(placement.voxelSize() / header_.placement.voxelSize() - 1e-6), 1, kMaxTapsPerSide))) {
    for (int component = 0; component < header_.type.components; ++component)
      ordinary_.include(header_.type.get(header_.background.data(), component));
  }

  void fill(VoxelBlock& block) const {
    const ValueType& type = header_.type;
    VoxelAccessor accessor = lookup_.accessor();
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const Vec3d index = (block.low + voxelOffset(voxel)).as<double>();
      const VoxelLookup::Voxel nearest = lookup_.nearest(placement_.toWorld(index));
      Value value(nearest.value, type.bytes());
      for (int component = 0; component < type.components && type.isReal(); ++component) {
        if (!ordinary_.holds(type.get(nearest.value, component))) continue;
        const double blended = averageAround(accessor, index, component);
        if (ordinary_.holds(type.rounded(blended))) type.set(value.data(), component, blended);
      }
      // The fringe that blending adds must be active, or renderers would cut it off.
      block.active[voxel] = nearest.active || value != std::string_view(nearest.value, type.bytes());
      block.values += value;
    }
  }

 private:
  double averageAround(VoxelAccessor& accessor, const Vec3d& index, int component) const {
    Vec3d first = index - Vec3d::all(0.5 - 0.5 / taps_);
    if (header_.isStaggered()) first[component] -= 0.5;
    double sum = 0;
    for (int tap = 0; tap < taps_ * taps_ * taps_; ++tap) {
      const Vec3i step{tap % taps_, tap / taps_ % taps_, tap / (taps_ * taps_)};
      std::array<double, 3> value;
      accessor.sample(placement_.toWorld(first + step.as<double>() / taps_), value.data());
      sum += value[component];
    }
    return sum / (taps_ * taps_ * taps_);
  }

  const GridHeader& header_;
  const Placement& placement_;
  VoxelLookup lookup_;
  Range ordinary_;
  int taps_;
};

}  // namespace

Placement withVoxelSize(const Placement& placement, double voxelSize) {
  Placement result = placement.frustum ? Placement() : placement;
  const double factor = voxelSize / result.voxelSize();
  for (Vec3d& axis : result.axes) axis = axis * factor;
  if (result.mapType.find("Scale") == std::string::npos) result.mapType = "AffineMap";
  return result;
}

VoxelGrid resampled(const VoxelGrid& grid, double voxelSize) {
  VoxelGrid result{grid.header};
  result.header.placement = withVoxelSize(grid.header.placement, voxelSize);
  for (const Vec3i& low : blocksCovering(grid, result.header.placement)) result.blocks.push_back({low});
  const Resampler resampler(grid, result.header.placement);
  parallelFor(result.blocks.size(), [&](size_t index) { resampler.fill(result.blocks[index]); });
  std::erase_if(result.blocks, [](const VoxelBlock& block) { return block.active.none(); });
  return result;
}

}  // namespace skewfield
