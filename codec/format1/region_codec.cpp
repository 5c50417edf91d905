#include "codec/format1/region_codec.hpp"

#include "codec/entropy/compression.hpp"
#include "codec/field/field_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr int kBlocksAcross = kRegionSide / kBlockSide;

void codeLayoutIn(const RegionSetting& setting, BitCoder& coder, const Format1Grid& grid, RegionLayout& layout) {
  const size_t tags = kFirstPaletteTag + grid.palette.size();
  IntegerMixer<2> places;
  codeBlocks(coder, layout.origins, setting.model != nullptr ? setting.model->places : places);
  if (setting.model == nullptr) return TagCoder().code(coder, layout, tags);
  const RegionLayout* before = setting.before != nullptr ? &setting.before->layout : nullptr;
  setting.model->tags.code(
      coder, layout, tags,
      {before != nullptr ? Halo<VoxelTag>(layout.origins, before->origins, before->tags) : Halo<VoxelTag>()});
}

/// Calls `code` with a component's history, or with null if it has none.
template <typename Code>
auto withHistory(const RegionSetting& setting, const RegionLayout& layout, size_t component, Code code) {
  if (setting.model == nullptr) return code(nullptr);
  std::optional<ResidualModel>& model = setting.model->residuals[component];
  const PreviousFrame previous = previousFrameOf(layout, setting.before, component);
  const ResidualHistory history{previous, model ? *model : model.emplace()};
  return code(&history);
}

void decodeLayoutAndResiduals(const Format1Grid& grid, const RegionBytes& parts, Format1Region& region,
                              const RegionSetting& setting) {
  BitCoder coder = BitCoder::decoder(parts.layout);
  region.layout.origins.resize(parts.blocks);
  codeLayoutIn(setting, coder, grid, region.layout);
  region.literals = decompressedRecords(parts.literals, literalCount(region.layout), grid.header.type.bytes());
  const bool anyFitted = region.layout.fittedCount() > 0;
  if (region.channels.size() != (anyFitted ? grid.ranges.size() : 0) || (anyFitted && grid.ranges.empty())) {
    throw Error("the file is damaged: a region has the wrong number of channels");
  }
  parallelFor(region.channels.size(), [&](size_t index) {
    if (parts.residuals[index].empty()) return;
    region.channels[index].residual = withHistory(setting, region.layout, index, [&](const ResidualHistory* history) {
      return decodeResidual(region.layout, parts.residuals[index], history);
    });
  });
}

}  // namespace

void codeBlocks(BitCoder& coder, std::vector<Vec3i>& origins, IntegerMixer<2>& mixer) {
  Vec3i corner = RegionLayout{origins}.box().low;
  for (int axis = 0; axis < 3; ++axis) {
    corner[axis] = static_cast<int32_t>(coder.codeRaw(static_cast<uint32_t>(corner[axis]) >> 3, 29) << 3);
  }
  int64_t place = -1;
  uint32_t run = 0, lastRun = 0, lastSkip = 0;
  for (Vec3i& low : origins) {
    const Vec3i at = coder.decoding() ? Vec3i{} : (low - corner) / kBlockSide;
    const auto wanted = static_cast<int32_t>((at.x * kBlocksAcross + at.y) * kBlocksAcross + at.z - place - 1);
    const int32_t skip = mixer.code(coder, wanted, {contextOf(run, lastRun), contextOf(run == lastRun, lastSkip)});
    place += int64_t{skip} + 1;
    const Vec3<int64_t> found =
        corner.as<int64_t>() + Vec3<int64_t>{place >> 12, place >> 6 & 63, place & 63} * kBlockSide;
    if (skip < 0 || place >> 12 >= kBlocksAcross || largest(found) > std::numeric_limits<int32_t>::max()) {
      throw Error("the file is damaged: a block lies outside its region");
    }
    low = found.as<int>();
    if (skip > 0) {
      lastRun = std::exchange(run, 0);
      lastSkip = skip & 63;
    } else {
      run = std::min(run + 1, 63U);
    }
  }
}

RegionBytes splitRegion(ByteReader& reader, size_t maxBlocks) {
  RegionBytes parts{reader.getCount(std::min(maxBlocks, kMaxRegionBlocks), "more blocks"), reader.getBlock(),
                    reader.getBlock()};
  if (parts.blocks == 0) throw Error("the file is damaged: a region is empty");
  for (size_t left = reader.getCount(3, "channels"); left > 0; --left) {
    parts.fields.push_back(reader.getBlock());
    parts.residuals.push_back(reader.getBlock());
  }
  return parts;
}

void decodeRegion(const Format1Grid& grid, const RegionBytes& parts, Format1Region& region,
                  const RegionSetting& setting) {
  region.channels.resize(parts.fields.size());
  parallelFor(1 + parts.fields.size(), [&](size_t task) {
    if (task == 0) return decodeLayoutAndResiduals(grid, parts, region, setting);
    if (parts.fields[task - 1].empty()) return;
    ByteReader reader(parts.fields[task - 1]);
    const Field& field = region.channels[task - 1].field.emplace(getField(reader, setting.donors[task - 1]));
    if (field.dims() != 3 || field.outputs() != 1)
      throw Error("the file is damaged: a channel's field has the wrong shape");
  });
}

}  // namespace skewfield
