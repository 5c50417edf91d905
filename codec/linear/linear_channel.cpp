#include "codec/linear/linear_channel.hpp"

#include "codec/learned/curve.hpp"
#include "codec/linear/linear_codec.hpp"

namespace skewfield {

void countTokens(const RowSweep& sweep, TokenCounts& counts) {
  counts.resize(kContexts);
  const cpu::AnalyseRows analyse = cpu::bestAnalyseRows();
  cpu::RowTokens row;
  const auto count = [&](cpu::RowPlaces rows) {
    analyse(sweep.settings, rows, row);
    for (size_t at = 0; at < row.count; ++at) ++counts[row.contexts[at]][row.tokens[at]];
  };
  sweep.run(count);
}

LinearEncoder::LinearEncoder(const LinearModel& model) : tokens_((model.slots.size() >> kTableBits) * kTokens) {
  for (size_t at = 0; at < model.slots.size();) {
    const auto slot = static_cast<uint32_t>(model.slots[at]);
    tokens_[(at >> kTableBits) * kTokens + (slot & 255)] = {static_cast<uint32_t>(at % (1 << kTableBits)), slot >> 20};
    at += slot >> 20;
  }
}

std::string LinearEncoder::encode(const RowSweep& sweep, std::span<const uint16_t> places, int rawBits) const {
  const cpu::AnalyseRows analyse = cpu::bestAnalyseRows();
  cpu::RowTokens row;
  RawBitWriter raw;
  // A step of one block has as many voxels again that are not there.
  std::vector<uint16_t> coded(2 * sweep.own.cells.size());
  size_t count = 0;
  const auto gather = [&](cpu::RowPlaces rows) {
    analyse(sweep.settings, rows, row);
    for (size_t at = 0; at < row.count; ++at) {
      const int token = row.tokens[at];
      coded[count++] = static_cast<uint16_t>(sweep.settings.tables[row.contexts[at]] * kTokens + token);
      if (token >= kFirstWideToken) raw.put(row.folded[at], token - kFirstWideToken + kNarrowestRawBits);
    }
  };
  sweep.run(gather);
  for (size_t index = 0; index < places.size() && rawBits > 0; ++index)
    raw.put(places[index] >> (kPlaceBits - rawBits), rawBits);

  // Tokens decode in the opposite order to that in which they are coded. Each gives at most one word, so the words can
  // take the place of those that are done.
  std::array<uint32_t, kRansLanes> states;
  states.fill(kLaneFloor);
  size_t firstWord = count;
  for (size_t at = count; at-- > 0;) {
    const auto [first, slots] = tokens_[coded[at]];
    uint32_t state = states[at % kRansLanes];
    const bool full = state >> (32 - kTableBits) >= slots;
    coded[firstWord - 1] = static_cast<uint16_t>(state);
    firstWord -= full ? 1 : 0;
    state >>= full ? 16 : 0;
    states[at % kRansLanes] = state / slots << kTableBits | (first + state % slots);
  }
  ByteWriter writer;
  for (const uint32_t state : states) writer.putVarint(state - kLaneFloor);
  writer.putBlock(raw.finish());
  writer.putBytes({reinterpret_cast<const char*>(coded.data() + firstWord), (count - firstWord) * sizeof(uint16_t)});
  return writer.bytes();
}

std::vector<int16_t> decodeLinearChannel(std::string_view bytes, const RowSweep& sweep, int rawBits,
                                         std::span<Cell> cells) {
  constexpr const char* kFault = "the file is damaged: coded data does not end as it should";
  ByteReader reader(bytes);
  cpu::RowDecoder decoder{};
  for (uint32_t& state : decoder.states)
    state = static_cast<uint32_t>(kLaneFloor + reader.getCount(UINT32_MAX - kLaneFloor, "as a coder's state"));
  const std::string_view raw = reader.getBlock(), coded = reader.rest();
  decoder.raw.bytes = {reinterpret_cast<const uint8_t*>(raw.data()), raw.size()};
  std::vector<uint16_t> words(coded.size() / sizeof(uint16_t) + cpu::kMostVoxels + kRowLanes);
  coded.copy(reinterpret_cast<char*>(words.data()), coded.size());
  const uint16_t* end = words.data() + coded.size() / sizeof(uint16_t);
  decoder.words = words.data();
  const cpu::DecodeRows decodeRows = cpu::bestDecodeRows();
  const auto decode = [&](cpu::RowPlaces rows) {
    decodeRows(sweep.settings, rows, decoder);
    if (decoder.words > end) throw Error("{}", kFault);
  };
  sweep.run(decode, cells);
  std::vector<int16_t> details;
  for (size_t voxel = 0; voxel < cells.size() && rawBits > 0; ++voxel) {
    if (stateOf(cells[voxel]) == CellState::Symbol) details.push_back(static_cast<int16_t>(decoder.raw.get(rawBits)));
  }
  if (decoder.words != end || coded.size() % sizeof(uint16_t) != 0 || !decoder.raw.ended() ||
      std::ranges::count(decoder.states, kLaneFloor) != kRansLanes)
    throw Error("{}", kFault);
  return details;
}

}  // namespace skewfield
