#include <utility>

#include "codec/voxels/packed_grid.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

/// Every voxel but the fitted ones, which are left at the background.
void fillExactValues(const PackedGrid& packed, const PackedRegion& region, std::span<VoxelBlock> blocks) {
  const size_t bytes = packed.header.type.bytes();
  std::string blank;
  for (int voxel = 0; voxel < kBlockVoxels; ++voxel) blank += packed.header.background;
  const char* literal = region.literals.data();
  const VoxelTag* tag = region.layout.tags.data();
  for (size_t index = 0; index < blocks.size(); ++index) {
    VoxelBlock& block = blocks[index] = {region.layout.origins[index], {}, blank};
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel, ++tag) {
      if (*tag >= kFirstPaletteTag) {
        const PaletteEntry& entry = packed.palette[*tag - kFirstPaletteTag];
        block.active[voxel] = entry.active;
        std::memcpy(&block.values[voxel * bytes], entry.value.data(), bytes);
        continue;
      }
      block.active[voxel] = *tag == kFittedTag || *tag == kActiveLiteralTag;
      if (*tag > kFittedTag) std::memcpy(&block.values[voxel * bytes], std::exchange(literal, literal + bytes), bytes);
    }
  }
}

void fillChannel(const PackedGrid& packed, const PackedRegion& region, int component, const Backend& backend,
                 std::span<VoxelBlock> blocks) {
  const Channel& channel = region.channels[component];
  const std::vector<float> base = baseValues(channel, region.layout, backend);
  const ChannelScale scale(packed.header, component, packed.ranges[component]);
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

std::vector<Vec3f> fittedPositions(const RegionLayout& region) {
  std::vector<Vec3f> positions;
  positions.reserve(region.fittedCount());
  const Vec3i offset = region.origin ? region.box().low - *region.origin : Vec3i{};
  forFitted(region, [&](const Vec3i& place, size_t /*voxel*/) {
    positions.push_back((place + offset).as<float>() / kRegionSide);
  });
  return positions;
}

void addTimedPositions(std::vector<float>& coordinates, const RegionLayout& region, float time) {
  for (const Vec3f& at : fittedPositions(region)) coordinates.insert(coordinates.end(), {at.x, at.y, at.z, time});
}

std::vector<float> fieldValues(const Evaluator& evaluator, PointSpan positions) {
  std::vector<float> values(positions.coordinates.size() / positions.dims);
  evaluator.evaluate(positions.coordinates, values, {});
  for (float& value : values) value /= kOutputPerSpan;
  return values;
}

std::vector<float> baseValues(const Channel& channel, const RegionLayout& region, const Backend& backend) {
  if (channel.field) return fieldValues(*backend.evaluator(*channel.field), {flat(fittedPositions(region))});
  if (!channel.moving) return {};
  std::vector<float> coordinates;
  addTimedPositions(coordinates, region, channel.time);
  return fieldValues(*backend.evaluator(*channel.moving), {coordinates, 4});
}

VoxelGrid unpackGrid(const PackedGrid& packed, const Backend& backend) {
  std::vector<size_t> starts{0};
  for (const PackedRegion& region : packed.regions) starts.push_back(starts.back() + region.layout.origins.size());
  VoxelGrid grid{packed.header, std::vector<VoxelBlock>(starts.back()), packed.tiles};
  parallelFor(packed.regions.size(), [&](size_t index) {
    const PackedRegion& region = packed.regions[index];
    const auto blocks = std::span(grid.blocks).subspan(starts[index], region.layout.origins.size());
    fillExactValues(packed, region, blocks);
    for (int component = 0; component < std::ssize(region.channels); ++component)
      fillChannel(packed, region, component, backend, blocks);
  });
  return grid;
}

}  // namespace skewfield
