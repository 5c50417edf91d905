#include "core/volume/region.hpp"

#include <numeric>

namespace skewfield {
namespace {

void split(const std::vector<VoxelBlock>& blocks, std::span<size_t> members,
           std::vector<std::vector<size_t>>& regions) {
  Box3d box;
  for (const size_t member : members) box.include(blocks[member].low.as<double>());
  const Vec3d size = box.size();
  if (largest(size) < kRegionSide && members.size() <= kMostRegionBlocks) {
    std::ranges::sort(members, [&](size_t a, size_t b) { return blocks[a].low < blocks[b].low; });
    regions.emplace_back(members.begin(), members.end());
    return;
  }
  const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
  const auto upper = std::partition(members.begin(), members.end(),
                                    [&](size_t member) { return blocks[member].low[axis] < box.centre()[axis]; });
  split(blocks, {members.begin(), upper}, regions);
  split(blocks, {upper, members.end()}, regions);
}

}  // namespace

std::vector<std::vector<size_t>> splitIntoRegions(const std::vector<VoxelBlock>& blocks) {
  std::vector<size_t> members(blocks.size());
  std::iota(members.begin(), members.end(), 0);
  std::vector<std::vector<size_t>> regions;
  if (!members.empty()) split(blocks, members, regions);
  return regions;
}

}  // namespace skewfield
