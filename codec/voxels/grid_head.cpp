#include "codec/voxels/grid_head.hpp"

#include "codec/entropy/compression.hpp"

namespace skewfield {
namespace {

constexpr size_t kTileHeadBytes = sizeof(Vec3i) + 1;

void putTiles(ByteWriter& writer, const GridHead& grid) {
  ByteWriter records;
  for (const VoxelTile& tile : grid.tiles) {
    records.put(tile.low);
    records.put(static_cast<uint8_t>(2 * (std::ranges::find(kTileSides, tile.side) - kTileSides.begin()) +
                                     (tile.active ? 1 : 0)));
    records.putBytes(tile.value);
  }
  writer.putVarint(grid.tiles.size());
  writer.putBlock(compressedRecords(records.bytes(), kTileHeadBytes + grid.header.type.bytes()));
}

void getTiles(ByteReader& reader, GridHead& grid, size_t limit) {
  const size_t count = reader.getCount(limit, "tiles"), valueBytes = grid.header.type.bytes();
  const std::string bytes = decompressedRecords(reader.getBlock(), count, kTileHeadBytes + valueBytes);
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

void putGridHead(ByteWriter& writer, const GridHead& grid) {
  putTiles(writer, grid);
  writer.putVarint(grid.palette.size());
  for (const PaletteEntry& entry : grid.palette) {
    writer.put(static_cast<uint8_t>(entry.active));
    writer.putBytes(entry.value);
  }
  writer.putVarint(grid.ranges.size());
  for (const Range& range : grid.ranges) writer.put(range);
}

GridHead getGridHead(ByteReader& reader, const GridHeader& header, size_t maxBlocks) {
  GridHead grid{header};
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

size_t literalCount(const RegionLayout& layout) {
  return std::ranges::count(layout.tags, kActiveLiteralTag) + std::ranges::count(layout.tags, kInactiveLiteralTag);
}

void fillExactValues(const GridHead& grid, const RegionLayout& layout, std::string_view literals,
                     std::span<VoxelBlock> blocks) {
  const size_t bytes = grid.header.type.bytes();
  std::string blank;
  for (int voxel = 0; voxel < kBlockVoxels; ++voxel) blank += grid.header.background;
  std::array<uint64_t, kMaxTags> active{};
  active[kFittedTag] = active[kActiveLiteralTag] = 1;
  for (size_t entry = 0; entry < grid.palette.size(); ++entry)
    active[kFirstPaletteTag + entry] = grid.palette[entry].active ? 1 : 0;
  ByteReader reader(literals);
  for (size_t index = 0; index < blocks.size(); ++index) {
    const VoxelTag* tags = &layout.tags[index * kBlockVoxels];
    VoxelBlock& block = blocks[index] = {layout.origins[index], {}, blank};
    VoxelMaskWords words{};
    for (size_t word = 0; word < words.size(); ++word) {
      const VoxelTag* own = tags + 64 * word;
      words[word] = fittedBits(own);
      VoxelTag any = 0;
      for (size_t bit = 0; bit < 64; ++bit) any |= own[bit];
      // Most have only the background and fitted voxels.
      for (size_t bit = 0; bit < 64 && any > kFittedTag; ++bit) {
        if (own[bit] <= kFittedTag) continue;
        words[word] |= active[own[bit]] << bit;
        const char* value = own[bit] >= kFirstPaletteTag ? grid.palette[own[bit] - kFirstPaletteTag].value.data()
                                                         : reader.getBytes(bytes).data();
        char* voxel = &block.values[(64 * word + bit) * bytes];
        bytes == sizeof(float) ? std::memcpy(voxel, value, sizeof(float)) : std::memcpy(voxel, value, bytes);
      }
    }
    block.active = maskOf(words);
  }
}

}  // namespace skewfield
