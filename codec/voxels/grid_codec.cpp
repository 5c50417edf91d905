#include "codec/voxels/grid_codec.hpp"

#include "codec/entropy/packing.hpp"
#include "codec/voxels/region_codec.hpp"
#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr size_t kTileHeadBytes = sizeof(Vec3i) + 1;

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

}  // namespace

void putGridHead(ByteWriter& writer, const PackedGrid& grid) {
  putTiles(writer, grid);
  writer.putVarint(grid.palette.size());
  for (const PaletteEntry& entry : grid.palette) {
    writer.put(static_cast<uint8_t>(entry.active));
    writer.putBytes(entry.value);
  }
  writer.putVarint(grid.ranges.size());
  for (const Range& range : grid.ranges) writer.put(range);
}

std::string encodeVoxels(const PackedGrid& grid) {
  if (grid.tiles.empty() && grid.regions.empty()) return "";
  ByteWriter writer;
  putGridHead(writer, grid);
  std::vector<std::string> regions(grid.regions.size());
  parallelFor(regions.size(), [&](size_t index) { regions[index] = encodeRegion(grid, grid.regions[index]); });
  writer.putVarint(regions.size());
  for (const std::string& region : regions) writer.putBytes(region);
  return writer.bytes();
}

PackedGrid getGridHead(ByteReader& reader, const GridHeader& header, size_t maxBlocks) {
  PackedGrid grid{header};
  getTiles(reader, grid, maxBlocks * (kMaxTiles / kMaxBlocks));
  grid.palette.resize(reader.getCount(kMaxTags - kFirstPaletteTag, "palette entries"));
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
  return grid;
}

PackedGrid decodeVoxels(const GridHeader& header, std::string_view bytes, size_t maxBlocks) {
  if (bytes.empty()) return {header};
  ByteReader reader(bytes);
  PackedGrid grid = getGridHead(reader, header, maxBlocks);
  std::vector<RegionBytes> regions;
  for (size_t left = reader.getCount(maxBlocks, "regions"); left > 0; --left)
    maxBlocks -= regions.emplace_back(splitRegion(reader, maxBlocks)).blocks;
  grid.regions.resize(regions.size());
  parallelFor(regions.size(), [&](size_t index) { decodeRegion(grid, regions[index], grid.regions[index]); });
  return grid;
}

}  // namespace skewfield
