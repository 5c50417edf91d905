#include "codec/format1/residual.hpp"

namespace skewfield {

PreviousFrame::PreviousFrame(const RegionLayout& now, const RegionLayout* before, const Residual* residual) {
  if (residual == nullptr) return;
  std::vector<int32_t> allTicks(before->tags.size());
  std::vector<uint8_t> allSizes(allTicks.size());
  std::ranges::transform(before->tags, allTicks.begin(), [&](VoxelTag tag) { return residual->tagTicks[tag]; });
  size_t next = 0;
  forFitted(*before, [&](const Vec3i& /*place*/, size_t voxel) {
    allTicks[voxel] = residual->ticks[next];
    allSizes[voxel] = residual->sizes[next++];
  });
  tick = residual->tick;
  ticks = {now.origins, before->origins, allTicks};
  sizes = {now.origins, before->origins, allSizes};
}

}  // namespace skewfield
