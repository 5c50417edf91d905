#include "kinds/volume/fit/grid_motion.hpp"

#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {

double voxelsPerFrame(std::span<const VoxelGrid* const> frames, double span) {
  // Enough voxels to measure it to a few per cent.
  constexpr size_t kMotionSample = 40000;
  double inTime = 0, inSpace = 0;
  for (size_t index = 1; index < frames.size(); ++index) {
    const std::vector<VoxelBlock>& blocks = frames[index]->blocks;
    const ValueType& type = frames[index]->header.type;
    const VoxelLookup before(*frames[index - 1]);
    // Odd, so that it does not fall in step with the rows of a block.
    const size_t voxels = blocks.size() * kBlockVoxels, stride = (voxels * frames.size() / kMotionSample) | 1;
    for (size_t at = 0; at < voxels; at += stride) {
      const VoxelBlock& block = blocks[at / kBlockVoxels];
      if (!block.active[at % kBlockVoxels]) continue;
      const Vec3i offset = voxelOffset(static_cast<int>(at % kBlockVoxels));
      const auto valueAt = [&](const Vec3i& own) { return &block.values[voxelIndex(own) * type.bytes()]; };
      const auto squaredChange = [&](const char* other) {
        const double change = type.get(other) - type.get(valueAt(offset));
        return std::abs(change) <= 2 * span ? change * change : 0;
      };
      inTime += squaredChange(before.at(block.low + offset).value);
      // The lowest bit is flipped, so that the neighbour is in the same block.
      for (int axis = 0; axis < 3; ++axis) {
        Vec3i beside = offset;
        beside[axis] ^= 1;
        inSpace += squaredChange(valueAt(beside)) / 3;
      }
    }
  }
  return inSpace > 0 ? std::sqrt(inTime / inSpace) : 0;
}

}  // namespace skewfield
