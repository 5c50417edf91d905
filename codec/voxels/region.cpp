#include "codec/voxels/region.hpp"

#include <numeric>

namespace skewfield {
namespace {

void split(std::span<const Vec3i> lows, std::span<size_t> members, std::vector<std::vector<size_t>>& regions) {
  Box3d box;
  for (const size_t member : members) box.include(lows[member].as<double>());
  const Vec3d size = box.size();
  if (largest(size) < kRegionSide && members.size() <= kMostRegionBlocks) {
    std::ranges::sort(members, [&](size_t a, size_t b) { return lows[a] < lows[b]; });
    regions.emplace_back(members.begin(), members.end());
    return;
  }
  const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
  const auto upper = std::partition(members.begin(), members.end(),
                                    [&](size_t member) { return lows[member][axis] < box.centre()[axis]; });
  split(lows, {members.begin(), upper}, regions);
  split(lows, {upper, members.end()}, regions);
}

}  // namespace

std::vector<std::vector<size_t>> splitIntoRegions(std::span<const Vec3i> lows) {
  std::vector<size_t> members(lows.size());
  std::iota(members.begin(), members.end(), 0);
  std::vector<std::vector<size_t>> regions;
  if (!members.empty()) split(lows, members, regions);
  return regions;
}

std::vector<Vec3i> lowsOf(const std::vector<VoxelBlock>& blocks) {
  std::vector<Vec3i> lows(blocks.size());
  std::ranges::transform(blocks, lows.begin(), &VoxelBlock::low);
  return lows;
}

}  // namespace skewfield
