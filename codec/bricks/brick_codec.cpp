#include "codec/bricks/brick_codec.hpp"

#include "codec/bricks/brick_layout.hpp"
#include "codec/entropy/compression.hpp"

namespace skewfield {
namespace {

bool codesTopology(const BrickHead& head, int component) { return head.learnedTopology && component == 0; }

}  // namespace

std::string encodeBrickLayout(const BrickHead& head, const RegionLayout& layout) {
  return encodeLayout(head, {layout.origins, codedTagsOf(head, layout)});
}

std::string encodeBrick(const BrickHead& head, const BrickSymbols& symbols, std::string_view literals,
                        std::span<const ChannelPlaces> channels, const GuideBricks& guides) {
  ByteWriter writer;
  writer.putBytes(encodeBrickLayout(head, symbols.layout));
  writer.putBlock(compressedRecords(literals, head.grid.header.type.bytes()));
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    const BrickChannel& channel = head.channels[component];
    const BrickPlanes brick(head, symbols, component, guides, {});
    const bool topology = codesTopology(head, component);
    const Wavefront order = brick.wavefront(topology ? codedTagsOf(head, symbols.layout) : symbols.layout.tags);
    writer.putBlock(
        encodeChannel(channel.code, channel.networks->symbols, brick.planes, order, topology, channels[component]));
  }
  return writer.bytes();
}

DecodedBrick decodeBrick(const BrickHead& head, const Vec3i& key, std::string_view bytes, const GuideBricks& guides,
                         bool values) {
  ByteReader reader(bytes);
  DecodedBrick decoded{{decodeLayout(head, key, reader, true)}};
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
