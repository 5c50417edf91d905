#include "codec/bricks/linear_bricks.hpp"

#include "codec/bricks/brick_layout.hpp"
#include "codec/entropy/compression.hpp"

namespace skewfield {
namespace {

/// Stands for the tags of the list until they are read. No layout has it.
constexpr VoxelTag kListedTag = kMaxTags;

template <typename Use>
void forListed(std::vector<VoxelTag>& tags, const Use& use) {
  VoxelTag *next = tags.data(), *end = next + tags.size();
  while ((next = static_cast<VoxelTag*>(std::memchr(next, kListedTag, end - next))) != nullptr) use(*next++);
}

std::vector<VoxelTag> tagsOfStates(const BrickHead& head, std::span<const Cell> cells) {
  std::vector<VoxelTag> tags(cells.size());
  const auto [first, second] = head.exactTags;
  for (size_t start = 0; start < cells.size(); start += kBlockVoxels) {
    std::array<VoxelTag, kBlockVoxels> block;
    for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      const CellState state = stateOf(cells[start + voxel]);
      const auto when = [state](CellState wanted, VoxelTag tag) {
        return static_cast<VoxelTag>(state == wanted ? tag : 0);
      };
      block[voxel] = when(CellState::Symbol, kFittedTag) | when(CellState::FirstExact, first) |
                     when(CellState::SecondExact, second) | when(CellState::Unknown, kListedTag);
    }
    std::ranges::copy(block, &tags[start]);
  }
  return tags;
}

void readListedTags(const BrickHead& head, std::string_view stored, std::vector<VoxelTag>& tags) {
  const std::string list = decompressed(stored, tags.size());
  ByteReader reader(list);
  forListed(tags, [&](VoxelTag& tag) {
    tag = reader.get<VoxelTag>();
    if (tag == kFittedTag || tag >= kFirstPaletteTag + head.grid.palette.size())
      throw Error("the file is damaged: a tag is not in its grid's palette");
  });
  if (!reader.rest().empty()) throw Error("the file is damaged: a brick has too many tags");
}

}  // namespace

RowSweep sweepOf(const cpu::RowSettings& settings, const BrickHead& head, const BrickSymbols& symbols, int component,
                 const GuideBrick& guide) {
  const std::vector<Vec3i>& origins = symbols.layout.origins;
  RowSweep sweep{settings, head.channels[component].code.alphabet, {origins, symbols.cells[component]}, component > 0};
  if (component > 0) {
    sweep.guide = {origins, symbols.cells[component - 1]};
    sweep.absentGuide = head.channels[component - 1].code.alphabet.exactSymbols[0];
  } else if (guide.head != nullptr) {
    if (guide.symbols != nullptr) sweep.guide = {guide.symbols->layout.origins, guide.symbols->cells[0]};
    sweep.absentGuide = guide.head->channels[0].code.alphabet.exactSymbols[0];
  }
  return sweep;
}

std::string encodeLinearBrick(const BrickHead& head, const BrickSymbols& symbols, std::string_view literals,
                              std::span<const ChannelPlaces> channels, const GuideBrick& guide,
                              std::span<const LinearEncoder> encoders) {
  std::vector<VoxelTag> marked = tagsOfStates(head, symbols.cells[0]);
  std::string list;
  forListed(marked, [&](const VoxelTag& tag) { list += static_cast<char>(symbols.layout.tags[&tag - marked.data()]); });
  ByteWriter writer;
  writer.putBytes(encodeLayout(head, {symbols.layout.origins}));
  writer.putBlock(compressed(list, Effort::Fast));
  writer.putBlock(compressedRecords(literals, head.grid.header.type.bytes(), Effort::Fast));
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    const BrickChannel& channel = head.channels[component];
    const cpu::RowSettings settings(*channel.linear, channel.code.alphabet);
    writer.putBlock(encoders[component].encode(sweepOf(settings, head, symbols, component, guide),
                                               channels[component].places, channel.code.rawBits));
  }
  return writer.bytes();
}

DecodedBrick decodeLinearBrick(const BrickHead& head, const Vec3i& key, std::string_view bytes, const GuideBrick& guide,
                               bool values) {
  ByteReader reader(bytes);
  DecodedBrick decoded{{decodeLayout(head, key, reader, false)}};
  auto& [layout, cells] = decoded.symbols;
  const std::string_view list = reader.getBlock(), literals = reader.getBlock();
  // Only the first channel guides another grid.
  for (int component = 0; component < (values ? std::ssize(head.channels) : 1); ++component) {
    const BrickChannel& channel = head.channels[component];
    const cpu::RowSettings settings(*channel.linear, channel.code.alphabet);
    RowSweep sweep = sweepOf(settings, head, decoded.symbols, component, guide);
    sweep.own.cells = cells[0];
    cells[component].resize(layout.origins.size() * kBlockVoxels);
    const std::vector<int16_t> details =
        decodeLinearChannel(reader.getBlock(), sweep, channel.code.rawBits, cells[component]);
    if (!values) return decoded;
    if (component == 0) {
      layout.tags = tagsOfStates(head, cells[0]);
      readListedTags(head, list, layout.tags);
      decoded.blocks.resize(layout.origins.size());
      const size_t count = list.empty() ? 0 : literalCount(layout);
      fillExactValues(head.grid, layout, decompressedRecords(literals, count, head.grid.header.type.bytes()),
                      decoded.blocks);
    }
    if (channel.code.rawBits > 0 && details.size() != layout.fittedCount())
      throw Error("the file is damaged: a brick's channels disagree");
    setFittedValues(head, Dequantiser(channel.code), decoded.symbols, component, {}, details, decoded.blocks);
  }
  if (!reader.rest().empty()) throw Error("the file is damaged: a brick is too long");
  return decoded;
}

}  // namespace skewfield
