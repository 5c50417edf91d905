#include "codec/linear/linear_channel.hpp"

#include "codec/learned/curve.hpp"
#include "codec/linear/linear_codec.hpp"

namespace skewfield {

void countTokens(const RowSweep& sweep, TokenCounts& counts) {
  counts.resize(kContexts);
  const cpu::RowKernels kernels = cpu::bestRowKernels();
  cpu::RowTokens row;
  const auto count = [&](const cpu::RowPlace& place) {
    kernels.analyse(sweep.settings, place, row);
    for (size_t at = 0; at < row.count; ++at) ++counts[row.contexts[at]][row.tokens[at]];
  };
  sweep.run(count);
}

LinearEncoder::LinearEncoder(const LinearModel& model) : slotOfRank_(model.buckets.size() << kBucketBits) {
  for (size_t table = 0; table < model.buckets.size() / kTokens; ++table) {
    std::array<uint32_t, kTokens> slots{};
    if (table >= model.tables.size()) slots[table - model.tables.size()] = 1 << kTableBits;
    auto first = static_cast<uint32_t>(table << kTableBits);
    for (const uint32_t count : table < model.tables.size() ? slotsOf(model.tables[table]) : slots)
      tokens_.push_back({std::exchange(first, first + count), count});
    const Token* tokens = &tokens_[table * kTokens];
    for (uint32_t bucket = 0; bucket < kTokens; ++bucket) {
      const uint32_t split = model.buckets[table * kTokens + bucket].split, cut = split & 255;
      const uint32_t other = tokens[split >> 8 & 255].first + static_cast<int16_t>(split >> 16);
      for (uint32_t slot = 0; slot < 1U << kBucketBits; ++slot)
        slotOfRank_[(slot < cut ? tokens[bucket].first : other) + slot] =
            static_cast<uint16_t>(bucket << kBucketBits | slot);
    }
  }
}

std::string LinearEncoder::encode(const RowSweep& sweep, std::span<const uint16_t> places, int rawBits) const {
  const cpu::RowKernels kernels = cpu::bestRowKernels();
  cpu::RowTokens row;
  RawBitWriter raw;
  // A step of one block has as many voxels again that are not there.
  std::vector<uint16_t> coded(2 * sweep.own.cells.size());
  size_t count = 0;
  const auto gather = [&](const cpu::RowPlace& place) {
    kernels.analyse(sweep.settings, place, row);
    for (size_t at = 0; at < row.count; ++at) {
      const int token = row.tokens[at];
      coded[count++] = static_cast<uint16_t>(sweep.settings.firstBuckets[row.contexts[at]] + token);
      if (token >= kFirstWideToken) raw.put(row.folded[at], token - kFirstWideToken + kNarrowestRawBits);
    }
  };
  sweep.run(gather);
  for (size_t index = 0; index < places.size() && rawBits > 0; ++index)
    raw.put(places[index] >> (kPlaceBits - rawBits), rawBits);

  // Tokens decode in the opposite order to that in which they are coded. Each gives at most one word, so the words can
  // take the place of those that are done.
  std::array<uint32_t, kRowLanes> states;
  states.fill(kLaneFloor);
  size_t firstWord = count;
  for (size_t at = count; at-- > 0;) {
    const auto [first, slots] = tokens_[coded[at]];
    uint32_t state = states[at % kRowLanes];
    const bool full = state >> (32 - kTableBits) >= slots;
    coded[firstWord - 1] = static_cast<uint16_t>(state);
    firstWord -= full ? 1 : 0;
    state >>= full ? 16 : 0;
    states[at % kRowLanes] = state / slots << kTableBits | slotOfRank_[first + state % slots];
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
  std::vector<uint16_t> words(coded.size() / sizeof(uint16_t) + cpu::kLongestRow + kRowLanes);
  coded.copy(reinterpret_cast<char*>(words.data()), coded.size());
  const uint16_t* end = words.data() + coded.size() / sizeof(uint16_t);
  decoder.words = words.data();
  const cpu::RowKernels kernels = cpu::bestRowKernels();
  const auto decode = [&](const cpu::RowPlace& place) {
    kernels.decode(sweep.settings, place, decoder);
    if (decoder.words > end) throw Error("{}", kFault);
  };
  sweep.run(decode, cells);
  std::vector<int16_t> details;
  for (size_t voxel = 0; voxel < cells.size() && rawBits > 0; ++voxel) {
    if (stateOf(cells[voxel]) == CellState::Symbol) details.push_back(static_cast<int16_t>(decoder.raw.get(rawBits)));
  }
  if (decoder.words != end || coded.size() % sizeof(uint16_t) != 0 || !decoder.raw.ended() ||
      std::ranges::count(decoder.states, kLaneFloor) != kRowLanes)
    throw Error("{}", kFault);
  return details;
}

}  // namespace skewfield
