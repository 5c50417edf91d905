#include "io/skf/grid_codec.hpp"

#include "core/base/parallel.hpp"
#include "io/skf/field_codec.hpp"
#include "io/skf/layout_codec.hpp"
#include "io/skf/packing.hpp"
#include "io/skf/residual_codec.hpp"

namespace skewfield::io {
namespace {

constexpr size_t kTileHeadBytes = sizeof(Vec3i) + 1;

/// A region's parts, each of which is coded apart.
struct RegionBytes {
  size_t blocks;
  std::string_view layout, literals;
  std::vector<std::string_view> fields, residuals;
};

std::string encodeField(const Field& field) {
  ByteWriter writer;
  putField(writer, field);
  return writer.bytes();
}

void putTiles(ByteWriter& writer, const PackedGrid& grid) {
  ByteWriter records;
  for (const VoxelTile& tile : grid.tiles) {
    records.put(tile.low);
    records.put(static_cast<uint8_t>(2 * (std::ranges::find(kTileSides, tile.side) - kTileSides.begin()) +
                                     (tile.active ? 1 : 0)));
    records.putBytes(tile.value);
  }
  writer.putVarint(grid.tiles.size());
  writer.putBlock(packedRecords(records.bytes(), kTileHeadBytes + grid.header.type.bytes()));
}

void getTiles(ByteReader& reader, PackedGrid& grid, size_t limit) {
  const size_t count = reader.getCount(limit, "tiles"), valueBytes = grid.header.type.bytes();
  const std::string bytes = unpackedRecords(reader.getBlock(), count, kTileHeadBytes + valueBytes);
  for (ByteReader records(bytes); !records.rest().empty();) {
    const auto low = records.get<Vec3i>();
    const auto flags = records.get<uint8_t>();
    if (flags / 2U >= kTileSides.size() || ((low.x | low.y | low.z) & (kTileSides[flags / 2] - 1)) != 0) {
      throw Error("the file is damaged: a tile is out of place");
    }
    grid.tiles.push_back({low, kTileSides[flags / 2], flags % 2 == 1, Value(records.getBytes(valueBytes))});
  }
}

std::string encodeRegion(const PackedGrid& grid, const PackedRegion& region) {
  ByteWriter writer;
  BitCoder coder = BitCoder::encoder();
  RegionLayout layout = region.layout;
  codeLayout(coder, layout, kFirstPaletteKind + grid.palette.size());
  writer.putVarint(layout.lows.size());
  writer.putBlock(coder.finish());
  writer.putBlock(packedRecords(region.literals, grid.header.type.bytes()));
  writer.putVarint(region.channels.size());
  for (const Channel& channel : region.channels) {
    writer.putBlock(channel.field ? encodeField(*channel.field) : "");
    writer.putBlock(channel.residual ? encodeResidual(layout, *channel.residual) : "");
  }
  return writer.bytes();
}

RegionBytes splitRegion(ByteReader& reader, size_t mostBlocks) {
  RegionBytes parts{reader.getCount(std::min(mostBlocks, kMostRegionBlocks), "more blocks"), reader.getBlock(),
                    reader.getBlock()};
  if (parts.blocks == 0) throw Error("the file is damaged: a region is empty");
  for (size_t left = reader.getCount(3, "channels"); left > 0; --left) {
    parts.fields.push_back(reader.getBlock());
    parts.residuals.push_back(reader.getBlock());
  }
  return parts;
}

void decodeLayoutAndResiduals(const PackedGrid& grid, const RegionBytes& parts, PackedRegion& region) {
  BitCoder coder = BitCoder::decoder(parts.layout);
  region.layout.lows.resize(parts.blocks);
  codeLayout(coder, region.layout, kFirstPaletteKind + grid.palette.size());
  const size_t literals = std::ranges::count_if(
      region.layout.kinds, [](Kind kind) { return kind == kActiveLiteralKind || kind == kInactiveLiteralKind; });
  region.literals = unpackedRecords(parts.literals, literals, grid.header.type.bytes());
  const bool anyFitted = region.layout.fittedCount() > 0;
  if (region.channels.size() != (anyFitted ? grid.ranges.size() : 0) || (anyFitted && grid.ranges.empty())) {
    throw Error("the file is damaged: a region has the wrong number of channels");
  }
  parallelFor(region.channels.size(), [&](size_t index) {
    if (!parts.residuals[index].empty())
      region.channels[index].residual = decodeResidual(region.layout, parts.residuals[index]);
  });
}

void decodeRegion(const PackedGrid& grid, const RegionBytes& parts, PackedRegion& region) {
  region.channels.resize(parts.fields.size());
  parallelFor(1 + parts.fields.size(), [&](size_t task) {
    if (task == 0) return decodeLayoutAndResiduals(grid, parts, region);
    if (parts.fields[task - 1].empty()) return;
    ByteReader reader(parts.fields[task - 1]);
    const Field& field = region.channels[task - 1].field.emplace(getField(reader));
    if (field.dims() != 3 || field.outputs() != 1)
      throw Error("the file is damaged: a channel's field has the wrong shape");
  });
}

}  // namespace

std::string encodeVoxels(const PackedGrid& grid) {
  if (grid.tiles.empty() && grid.regions.empty()) return "";
  ByteWriter writer;
  putTiles(writer, grid);
  writer.putVarint(grid.palette.size());
  for (const PaletteEntry& entry : grid.palette) {
    writer.put(static_cast<uint8_t>(entry.active));
    writer.putBytes(entry.value);
  }
  writer.putVarint(grid.ranges.size());
  for (const Range& range : grid.ranges) writer.put(range);
  std::vector<std::string> regions(grid.regions.size());
  parallelFor(regions.size(), [&](size_t index) { regions[index] = encodeRegion(grid, grid.regions[index]); });
  writer.putVarint(regions.size());
  for (const std::string& region : regions) writer.putBytes(region);
  return writer.bytes();
}

PackedGrid decodeVoxels(const GridHeader& header, std::string_view bytes, size_t mostBlocks) {
  PackedGrid grid{header};
  if (bytes.empty()) return grid;
  ByteReader reader(bytes);
  getTiles(reader, grid, mostBlocks * (kMostTiles / kMostBlocks));
  grid.palette.resize(reader.getCount(kMostKinds - kFirstPaletteKind, "palette entries"));
  for (PaletteEntry& entry : grid.palette)
    entry = {reader.get<uint8_t>() != 0, Value(reader.getBytes(header.type.bytes()))};
  grid.ranges.resize(reader.getCount(3, "ranges"));
  for (Range& range : grid.ranges) {
    range = reader.get<Range>();
    if (!header.type.isReal() || std::ssize(grid.ranges) != header.type.components ||
        !(range.low <= range.high && range.low > -1e30 && range.high < 1e30)) {
      throw Error("the file is damaged: a grid's range makes no sense");
    }
  }
  std::vector<RegionBytes> regions;
  for (size_t left = reader.getCount(mostBlocks, "regions"); left > 0; --left)
    mostBlocks -= regions.emplace_back(splitRegion(reader, mostBlocks)).blocks;
  grid.regions.resize(regions.size());
  parallelFor(regions.size(), [&](size_t index) { decodeRegion(grid, regions[index], grid.regions[index]); });
  return grid;
}

ChannelSizes channelSizes() {
  return {[](const Field& field) { return encodeField(field).size(); },
          [](const RegionLayout& layout, const Residual& residual) { return encodeResidual(layout, residual).size(); }};
}

}  // namespace skewfield::io
