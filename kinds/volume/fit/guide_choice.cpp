#include "kinds/volume/fit/guide_choice.hpp"

#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

constexpr size_t kSketchVoxels = 3000;
/// Fewer than this in common say nothing.
constexpr double kMinShared = 100;

/// Toward the neighbour along z that is in the same block. Zero for NaN.
double differenceAt(const VoxelGrid& grid, const VoxelLookup& lookup, const Vec3i& voxel) {
  const double difference = grid.header.type.get(lookup.at(voxel).value) -
                            grid.header.type.get(lookup.at({voxel.x, voxel.y, voxel.z ^ 1}).value);
  return std::isfinite(difference) ? difference : 0;
}

}  // namespace

GridSketch::GridSketch(const FrameFit& frame) : placement_(frame.source().header.placement) {
  const VoxelLookup lookup(frame.source());
  frame.forFittedVoxels(frame.fittedVoxels() / kSketchVoxels + 1, [&](const Vec3i& voxel, const char* /*value*/) {
    differences_.emplace_back(voxel, differenceAt(frame.source(), lookup, voxel));
  });
}

double GridSketch::likenessTo(const VoxelGrid& other) const {
  if (!placement_.coincidesWith(other.header.placement)) return 0;
  // Only signs are compared, so neither a curve between the two grids nor a few outliers matter.
  const VoxelLookup lookup(other);
  double agreement = 0, shared = 0;
  for (const auto& [voxel, own] : differences_) {
    const double found = differenceAt(other, lookup, voxel);
    if (own == 0 || found == 0) continue;
    agreement += (own > 0) == (found > 0) ? 1 : -1;
    ++shared;
  }
  return shared < kMinShared ? 0 : std::abs(agreement) / shared;
}

}  // namespace skewfield
