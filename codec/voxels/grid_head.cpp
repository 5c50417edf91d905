#include "codec/voxels/grid_head.hpp"

#include "codec/entropy/compression.hpp"

namespace skewfield {
namespace {

constexpr size_t kTileHeadBytes = sizeof(Vec3i) + 1;
constexpr uint64_t kLowBits = 0x0101010101010101;
/// Multiplying by this gathers the low bits of eight bytes in the top one.
constexpr uint64_t kLowBitsToTop = 0x0102040810204080;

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
    for (size_t first = 0; first < kBlockVoxels; first += 8) {
      uint64_t eight;
      std::memcpy(&eight, tags + first, sizeof eight);
      // Most rows have only the background and fitted voxels, whose tags are their active flags.
      uint64_t bits = (eight & kLowBits) * kLowBitsToTop >> 56;
      if ((eight & ~kLowBits) != 0) {
        bits = 0;
        for (size_t voxel = first; voxel < first + 8; ++voxel) {
          bits |= active[tags[voxel]] << (voxel - first);
          if (tags[voxel] <= kFittedTag) continue;
          const char* value = tags[voxel] >= kFirstPaletteTag
                                  ? grid.palette[tags[voxel] - kFirstPaletteTag].value.data()
                                  : reader.getBytes(bytes).data();
          bytes == sizeof(float) ? std::memcpy(&block.values[voxel * bytes], value, sizeof(float))
                                 : std::memcpy(&block.values[voxel * bytes], value, bytes);
        }
      }
      words[first / 64] |= bits << first % 64;
    }
    block.active = maskOf(words);
  }
}

}  // namespace skewfield
