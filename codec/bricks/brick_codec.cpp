#include "codec/bricks/brick_codec.hpp"

#include <utility>
#include "codec/entropy/compression.hpp"
#include "codec/voxels/tag_coder.hpp"

namespace skewfield {
namespace {

/// Codes where the blocks lie in a brick of so many a side, counting from its corner, and then their tags.
void codeBrickLayout(BitCoder& coder, RegionLayout& layout, int across, size_t tagCount) {
  // A bit for each place says whether it has a block, given those that have one just before it along each axis.
  std::array<BitCounter, 27> counters;
  std::vector<uint8_t> present(static_cast<size_t>(across) * across * across);
  size_t found = 0;
  for (int place = 0; place < std::ssize(present) && found < layout.origins.size(); ++place) {
    const Vec3i at{place / across / across, place / across % across, place % across};
    const auto before = [&](int along, int stride) { return along == 0 ? 2 : present[place - stride]; };
    BitCounter& counter = counters[(before(at.x, across * across) * 3 + before(at.y, across)) * 3 + before(at.z, 1)];
    const bool bit =
        coder.code(layout.origins[found] == at * kBlockSide, std::clamp<uint32_t>(counter.chance, 64, 65472));
    counter.learn(bit);
    present[place] = bit ? 1 : 0;
    if (bit) layout.origins[found++] = at * kBlockSide;
  }
  if (found < layout.origins.size()) throw Error("the file is damaged: a block lies outside its brick");
  TagCoder().code(coder, layout, tagCount);
}

bool codesTopology(const BrickHead& head, int component) { return head.learnedTopology && component == 0; }

RegionLayout decodeBrickLayout(const BrickHead& head, const Vec3i& key, ByteReader& reader) {
  const int across = head.lattice.side / kBlockSide;
  RegionLayout layout{std::vector<Vec3i>(reader.getCount(across * across * across, "blocks in a brick"))};
  if (layout.origins.empty()) throw Error("the file is damaged: a brick is empty");
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  codeBrickLayout(coder, layout, across, kFirstPaletteTag + head.grid.palette.size());
  for (Vec3i& origin : layout.origins) {
    const Vec3<int64_t> low = head.lattice.cornerOf(key) + origin.as<int64_t>();
    if (!std::in_range<int>(largest(low)) || !std::in_range<int>(-largest(-low)))
      throw Error("the file is damaged: a block is out of range");
    origin = low.as<int>();
  }
  return layout;
}

}  // namespace

std::string encodeBrickLayout(const BrickHead& head, const RegionLayout& layout) {
  const Vec3<int64_t> corner = head.lattice.cornerOf(head.lattice.keyOf(layout.origins[0]));
  RegionLayout local{layout.origins, codedTagsOf(head, layout)};
  for (Vec3i& origin : local.origins) origin = (origin.as<int64_t>() - corner).as<int>();
  BitCoder coder = BitCoder::encoder();
  codeBrickLayout(coder, local, head.lattice.side / kBlockSide, kFirstPaletteTag + head.grid.palette.size());
  ByteWriter writer;
  writer.putVarint(layout.origins.size());
  writer.putBlock(coder.finish());
  return writer.bytes();
}

std::string encodeBrick(const BrickHead& head, const BrickSymbols& symbols, std::string_view literals,
                        std::span<const ChannelPlaces> channels, const GuideBricks& guides) {
  ByteWriter writer;
  writer.putBytes(encodeBrickLayout(head, symbols.layout));
  writer.putBlock(compressedRecords(literals, head.grid.header.type.bytes()));
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    const BrickChannel& channel = head.channels[component];
    const BrickPlanes brick(head, symbols, component, guides, channels[component].base);
    const bool topology = codesTopology(head, component);
    const Wavefront order = brick.wavefront(topology ? codedTagsOf(head, symbols.layout) : symbols.layout.tags);
    writer.putBlock(encodeChannel(channel.code, channel.networks->symbols, brick.planes, order, topology,
                                  channels[component].places));
  }
  return writer.bytes();
}

DecodedBrick decodeBrick(const BrickHead& head, const Vec3i& key, std::string_view bytes, const GuideBricks& guides,
                         bool values) {
  ByteReader reader(bytes);
  DecodedBrick decoded{{decodeBrickLayout(head, key, reader)}};
  RegionLayout& layout = decoded.symbols.layout;
  const std::string literals =
      decompressedRecords(reader.getBlock(), literalCount(layout), head.grid.header.type.bytes());
  if (head.channels.empty() && layout.fittedCount() > 0)
    throw Error("the file is damaged: a brick has values that its grid lacks");
  // The first channel may bring the last of the tags, so the blocks are made after it.
  const auto makeBlocks = [&] {
    decoded.blocks.resize(values ? layout.origins.size() : 0);
    fillExactValues(head.grid, layout, literals, decoded.blocks);
  };
  if (head.channels.empty()) makeBlocks();
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    const BrickChannel& channel = head.channels[component];
    std::vector<Cell>& cells = decoded.symbols.cells[component];
    cells.resize(layout.tags.size());
    std::ranges::transform(layout.tags, cells.begin(),
                           [table = cellsOfTags(head, component)](VoxelTag tag) { return table[tag]; });
    const std::vector<int32_t> base =
        channel.field ? fieldPlaces(channel.code, fieldOutputs(head, *channel.field, layout)) : std::vector<int32_t>();
    BrickPlanes brick(head, decoded.symbols, component, guides, base);
    const bool topology = codesTopology(head, component);
    std::vector<int16_t> details = decodeChannel(reader.getBlock(), channel.code, channel.networks->symbols,
                                                 brick.planes, brick.wavefront(layout.tags), topology);
    cells = brick.blockCells();
    const std::array tagOfState{kFittedTag, head.exactTags[0], head.exactTags[1], kFittedTag};
    for (size_t voxel = 0; voxel < cells.size() && topology; ++voxel)
      layout.tags[voxel] =
          layout.tags[voxel] == kFittedTag ? tagOfState[static_cast<int>(stateOf(cells[voxel]))] : layout.tags[voxel];
    if (component == 0) makeBlocks();
    if (!values) continue;
    if (channel.code.rawBits == 0)
      details = correctionsOf(channel.code, *channel.networks, brick.planes, brick.fittedCells());
    setFittedValues(head, Dequantiser(channel.code), decoded.symbols, component, base, details, decoded.blocks);
  }
  if (!reader.rest().empty()) throw Error("the file is damaged: a brick is too long");
  return decoded;
}

}  // namespace skewfield
