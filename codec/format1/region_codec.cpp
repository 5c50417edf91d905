#include "codec/format1/region_codec.hpp"

#include "codec/entropy/packing.hpp"
#include "codec/field/field_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

void codeLayoutIn(const RegionSetting& setting, BitCoder& coder, const Format1Grid& grid, RegionLayout& layout) {
  const size_t tags = kFirstPaletteTag + grid.palette.size();
  if (setting.model == nullptr) return codeLayout(coder, layout, tags);
  codeLayout(coder, layout, tags, setting.before != nullptr ? &setting.before->layout : nullptr, setting.model->layout);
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
  region.literals = unpackedRecords(parts.literals, literalCount(region.layout), grid.header.type.bytes());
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
