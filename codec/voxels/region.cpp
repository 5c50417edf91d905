#include "codec/voxels/region.hpp"

#include <numeric>

namespace skewfield {
namespace {

void split(std::span<const Vec3i> origins, std::span<size_t> members, std::vector<std::vector<size_t>>& regions) {
  Box3d box;
  for (const size_t member : members) box.include(origins[member].as<double>());
  const Vec3d size = box.size();
  if (largest(size) < kRegionSide && members.size() <= kMaxRegionBlocks) {
    std::ranges::sort(members, [&](size_t a, size_t b) { return origins[a] < origins[b]; });
    regions.emplace_back(members.begin(), members.end());
    return;
  }
  const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
  const auto upper = std::partition(members.begin(), members.end(),
                                    [&](size_t member) { return origins[member][axis] < box.centre()[axis]; });
  split(origins, {members.begin(), upper}, regions);
  split(origins, {upper, members.end()}, regions);
}

}  // namespace

std::vector<std::vector<size_t>> splitIntoRegions(std::span<const Vec3i> origins) {
  std::vector<size_t> members(origins.size());
  std::iota(members.begin(), members.end(), 0);
  std::vector<std::vector<size_t>> regions;
  if (!members.empty()) split(origins, members, regions);
  return regions;
}

std::vector<Vec3i> originsOf(const std::vector<VoxelBlock>& blocks) {
  std::vector<Vec3i> origins(blocks.size());
  std::ranges::transform(blocks, origins.begin(), &VoxelBlock::low);
  return origins;
}

}  // namespace skewfield
