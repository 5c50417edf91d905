
#include "codec/format1/grid.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// What a channel's field gives its region's fitted voxels, or nothing if it has none.
std::vector<float> baseValues(const Channel& channel, const RegionLayout& region, const QueryBackend& backend) {
  if (!channel.field && !channel.moving) return {};
  std::vector<float> coordinates, values(region.fittedCount());
  const Vec3i offset = region.origin ? region.box().low - *region.origin : Vec3i{};
  forFitted(region, [&](const Vec3i& place, size_t /*voxel*/) {
    const Vec3f at = (place + offset).as<float>() / kRegionSide;
    coordinates.insert(coordinates.end(), {at.x, at.y, at.z});
    if (!channel.field) coordinates.push_back(channel.time);
  });
  backend.evaluator(channel.field ? *channel.field : *channel.moving)->evaluate(coordinates, values, {});
  for (float& value : values) value /= kOutputPerSpan;
  return values;
}

void fillChannel(const Format1Grid& coded, const Format1Region& region, int component, const QueryBackend& backend,
                 std::span<VoxelBlock> blocks) {
  const Channel& channel = region.channels[component];
  const std::vector<float> base = baseValues(channel, region.layout, backend);
  const ChannelScale scale(coded.header, component, coded.ranges[component]);
  const size_t bytes = scale.type.bytes();
  size_t next = 0;
  forFitted(region.layout, [&](const Vec3i& /*place*/, size_t voxel) {
    const float rest =
        channel.residual ? static_cast<float>(channel.residual->ticks[next]) * channel.residual->tick : 0;
    scale.type.set(&blocks[voxel / kBlockVoxels].values[voxel % kBlockVoxels * bytes], component,
                   scale.toValue((base.empty() ? 0 : base[next]) + rest));
    ++next;
  });
}

}  // namespace

VoxelGrid voxelsOfFormat1(const Format1Grid& coded, const QueryBackend& backend) {
  std::vector<size_t> starts{0};
  for (const Format1Region& region : coded.regions) starts.push_back(starts.back() + region.layout.origins.size());
  VoxelGrid grid{coded.header, std::vector<VoxelBlock>(starts.back()), coded.tiles};
  parallelFor(coded.regions.size(), [&](size_t index) {
    const Format1Region& region = coded.regions[index];
    const auto blocks = std::span(grid.blocks).subspan(starts[index], region.layout.origins.size());
    fillExactValues(coded, region.layout, region.literals, blocks);
    for (int component = 0; component < std::ssize(region.channels); ++component)
      fillChannel(coded, region, component, backend, blocks);
  });
  return grid;
}

}  // namespace skewfield
