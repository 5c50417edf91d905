#include "core/voxels/resample.hpp"

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/voxels/value_survey.hpp"
#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

constexpr int kMaxTapsPerSide = 4;

/// The blocks of the new placement that the grid's active voxels reach.
std::set<Vec3i> blocksCovering(const VoxelGrid& grid, const Placement& placement) {
  BlockCover blocks(grid.header.name());
  const auto cover = [&](const Vec3i& low, int side) {
    Box3d box;
    for (int corner = 0; corner < 8; ++corner) {
      const Vec3d index = low.as<double>() - Vec3d::all(1) + cubeCorner(corner).as<double>() * (side + 1);
      box.include(placement.toIndex(grid.header.placement.toWorld(index)));
    }
    blocks.add(box, std::pow(side / (side + 1.0), 3));
  };
  for (const VoxelBlock& block : grid.blocks) {
    if (block.active.any()) cover(block.low, kBlockSide);
  }
  for (const VoxelTile& tile : grid.tiles) {
    if (tile.active) cover(tile.low, tile.side);
  }
  return blocks.origins();
}

class Resampler {
 public:
  Resampler(const VoxelGrid& grid, const Placement& placement)
      : header_(grid.header),
        placement_(placement),
        lookup_(grid),
        ordinary_(ordinaryRange(grid).widened(kSentinelSpans)),
        taps_(tapsPerSide(header_.placement, placement)) {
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
    Vec3d centre = index;
    if (header_.isStaggered()) centre[component] -= 0.5;
    double sum = 0;
    for (int tap = 0; tap < taps_ * taps_ * taps_; ++tap) {
      std::array<double, 3> value;
      accessor.sample(placement_.toWorld(centre + tapOffset(tap, taps_)), value.data());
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

void BlockCover::add(const Box3d& voxels, double share) {
  const Box3d box{voxels.low / kBlockSide, voxels.high / kBlockSide};
  estimate_ += box.size().x * box.size().y * box.size().z * share;
  if (!(estimate_ <= kMaxBlocks && largest(highest(box.high, -box.low)) < 0x1p27)) {
    throw Error("grid '{}' would pass OpenVDB's coordinates or the limit of {} leaf nodes; use larger voxels", name_,
                kMaxBlocks);
  }
  const Box3d footprint = box.padded(0.5 / kBlockSide);
  boxes_.push_back({floorOf(footprint.low), floorOf(footprint.high)});
}

std::set<Vec3i> BlockCover::origins() const {
  std::set<Vec3i> origins;
  for (const auto& [low, high] : boxes_) {
    for (int x = low.x; x <= high.x; ++x) {
      for (int y = low.y; y <= high.y; ++y) {
        for (int z = low.z; z <= high.z; ++z) origins.insert(Vec3i{x, y, z} * kBlockSide);
      }
    }
  }
  return origins;
}

int tapsPerSide(const Placement& from, const Placement& to) {
  return static_cast<int>(std::clamp<double>(std::ceil(to.voxelSize() / from.voxelSize() - 1e-6), 1, kMaxTapsPerSide));
}

Placement withVoxelSize(const Placement& placement, double voxelSize) {
  Placement result = placement.frustum ? Placement() : placement;
  // Gram-Schmidt, which takes out any shear.
  for (int axis = 0; axis < 3; ++axis) {
    Vec3d& own = result.axes[axis];
    for (int before = 0; before < axis; ++before)
      own = own - result.axes[before] * (dot(own, result.axes[before]) / (voxelSize * voxelSize));
    own = own / length(own) * voxelSize;
  }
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
