#include "codec/bricks/linear_bricks.hpp"

#include "codec/bricks/brick_layout.hpp"
#include "codec/entropy/compression.hpp"
#include "codec/entropy/context_mixer.hpp"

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

/// Each end of each span is coded as how many rows it leaves out, in unary.
void codeSpans(BitCoder& coder, std::span<RowSpan> spans) {
  BitCounter counters[4][2][kBlockSide];
  for (RowSpan& span : spans) {
    bool trimmed = false;
    for (size_t side = 0; side < 4; ++side) {
      uint8_t& rows = side < 2 ? span.xs : span.ys;
      const int wanted = side % 2 == 0 ? std::countr_zero(rows) : std::countl_zero(rows);
      int left = 0;
      for (; left < kBlockSide - 1; ++left) {
        BitCounter& counter = counters[side][trimmed ? 1 : 0][left];
        const bool more = coder.code(left < wanted, std::clamp<uint32_t>(counter.chance, 64, 65472));
        counter.learn(more);
        if (!more) break;
      }
      rows &= side % 2 == 0 ? 255 << left : 255 >> left;
      trimmed = trimmed || left > 0;
    }
  }
}

}  // namespace

std::vector<RowSpan> spansOf(const BrickSymbols& symbols) {
  // The states of four cells, and those of four that all hold the first exact value.
  constexpr uint64_t kStates = 0x0003000300030003;
  constexpr uint64_t kAllFirst = 0x0001000100010001;
  const auto filled = [](unsigned rows) {
    return static_cast<uint8_t>(rows == 0 ? 1 : std::bit_ceil(rows + 1) - (1U << std::countr_zero(rows)));
  };
  std::vector<RowSpan> spans;
  for (size_t first = 0; first < symbols.cells[0].size(); first += kBlockVoxels) {
    unsigned xs = 0, ys = 0;
    for (size_t row = 0; row < kBlockVoxels / kBlockSide; ++row) {
      std::array<uint64_t, 2> halves;
      std::memcpy(halves.data(), &symbols.cells[0][first + row * kBlockSide], sizeof halves);
      const unsigned coded = (((halves[0] ^ kAllFirst) | (halves[1] ^ kAllFirst)) & kStates) != 0 ? 1 : 0;
      xs |= coded << row / kBlockSide;
      ys |= coded << row % kBlockSide;
    }
    spans.push_back({filled(xs), filled(ys)});
  }
  return spans;
}

RowSweep sweepOf(const cpu::RowSettings& settings, const BrickHead& head, const BrickSymbols& symbols,
                 std::span<const RowSpan> spans, int component, const GuideBrick& guide) {
  const std::vector<Vec3i>& origins = symbols.layout.origins;
  RowSweep sweep{
      settings, head.channels[component].code.alphabet, {origins, symbols.cells[component]}, spans, component > 0};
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
  std::vector<RowSpan> spans = spansOf(symbols);
  BitCoder coder = BitCoder::encoder();
  codeSpans(coder, spans);
  writer.putBlock(coder.finish());
  writer.putBlock(compressed(list, Effort::Fast));
  writer.putBlock(compressedRecords(literals, head.grid.header.type.bytes(), Effort::Fast));
  for (int component = 0; component < std::ssize(head.channels); ++component) {
    const BrickChannel& channel = head.channels[component];
    const cpu::RowSettings settings(*channel.linear, channel.code.alphabet);
    writer.putBlock(encoders[component].encode(sweepOf(settings, head, symbols, spans, component, guide),
                                               channels[component], channel.code.rawBits));
  }
  return writer.bytes();
}

DecodedBrick decodeLinearBrick(const BrickHead& head, const Vec3i& key, std::string_view bytes, const GuideBrick& guide,
                               bool values, const BrickSymbols* known) {
  ByteReader reader(bytes);
  DecodedBrick decoded{{decodeLayout(head, key, reader, false)}};
  auto& [layout, cells] = decoded.symbols;
  std::vector<RowSpan> spans(layout.origins.size());
  BitCoder coder = BitCoder::decoder(reader.getBlock());
  codeSpans(coder, spans);
  const std::string_view list = reader.getBlock(), literals = reader.getBlock();
  // Only the first channel guides another grid.
  for (int component = 0; component < (values ? std::ssize(head.channels) : 1); ++component) {
    const BrickChannel& channel = head.channels[component];
    const std::string_view coded = reader.getBlock();
    std::vector<int16_t> details;
    if (known != nullptr && component == 0 && channel.code.rawBits == 0) {
      cells[0] = known->cells[0];
    } else {
      const cpu::RowSettings settings(*channel.linear, channel.code.alphabet);
      RowSweep sweep = sweepOf(settings, head, decoded.symbols, spans, component, guide);
      sweep.own.cells = cells[0];
      cells[component].assign(layout.origins.size() * kBlockVoxels, channel.code.alphabet.exactCell(0));
      details = decodeLinearChannel(coded, sweep, channel.code.rawBits, cells[component]);
    }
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
