#include "codec/linear/linear_codec.hpp"

#include <numeric>

#include "codec/entropy/compression.hpp"

namespace skewfield {
namespace {

constexpr uint32_t kTableSlots = 1 << kTableBits;

void addSlots(uint32_t token, uint32_t count, std::vector<int32_t>& slots) {
  slots.resize(slots.size() + count);
  int32_t* first = slots.data() + slots.size() - count;
  for (uint32_t rank = 0; rank < count; ++rank) first[rank] = static_cast<int32_t>(token | rank << 8 | count << 20);
}

size_t weightsOf(const LinearModel& model) { return model.guided ? kLinearWeights : kValueWeights; }

}  // namespace

std::array<uint32_t, kTokens> slotsOf(const TokenLevels& levels) {
  // 256 times 2 to the power of 0, 1/4, 1/2 and 3/4.
  constexpr uint64_t kQuarterPowers[] = {256, 304, 362, 431};
  std::array<uint64_t, kTokens> weights{};
  for (size_t token = 0; token < kTokens; ++token) {
    if (levels[token] > 0) weights[token] = kQuarterPowers[(levels[token] - 1) % 4] << (levels[token] - 1) / 4;
  }
  const uint64_t total = std::accumulate(weights.begin(), weights.end(), uint64_t{0});
  if (total == 0) throw Error("the file is damaged: a table has no tokens");
  std::array<uint32_t, kTokens> slots{};
  for (size_t token = 0; token < kTokens; ++token) {
    if (levels[token] > 0) slots[token] = std::max<uint32_t>(1, (weights[token] * kTableSlots + total / 2) / total);
  }
  const uint32_t given = std::accumulate(slots.begin(), slots.end(), 0U);
  // Many rare tokens may together have been given more than the commonest can spare at once.
  for (uint32_t over = std::max(given, kTableSlots) - kTableSlots; over > 0; --over) --*std::ranges::max_element(slots);
  *std::ranges::max_element(slots) += kTableSlots - std::min(given, kTableSlots);
  return slots;
}

void prepareTables(LinearModel& model) {
  model.slots.clear();
  model.slots.reserve((model.tables.size() + kStateTokens) * kTableSlots);
  for (const TokenLevels& levels : model.tables) {
    for (uint32_t token = 0; const uint32_t count : slotsOf(levels)) addSlots(token++, count, model.slots);
  }
  for (uint32_t state = 0; state < kStateTokens; ++state) addSlots(state, kTableSlots, model.slots);
}

void putLinearModel(ByteWriter& writer, const LinearModel& model) {
  writer.put(static_cast<uint8_t>(model.guided));
  for (const auto& [weights, offset] : model.predictors) {
    for (const int16_t weight : std::span(weights).first(weightsOf(model))) writer.putSigned(weight);
    writer.putSigned(offset);
  }
  std::string tables(model.tableOfContext.begin(), model.tableOfContext.end());
  // Token by token, since tables that follow each other are alike.
  for (size_t token = 0; token < kTokens; ++token) {
    for (const TokenLevels& levels : model.tables) tables += static_cast<char>(levels[token]);
  }
  writer.putBlock(compressed(tables));
}

LinearModel getLinearModel(ByteReader& reader) {
  LinearModel model{.guided = reader.getCount(1, "guides") == 1};
  for (auto& [weights, offset] : model.predictors) {
    for (int16_t& weight : std::span(weights).first(weightsOf(model)))
      weight = static_cast<int16_t>(reader.getSigned(INT16_MAX));
    offset = static_cast<int32_t>(reader.getSigned(INT32_MAX));
  }
  const std::string bytes = decompressed(reader.getBlock(), kCodedContexts + kMostTables * kTokens);
  ByteReader tables(bytes);
  const std::string_view map = tables.getBytes(kCodedContexts);
  model.tableOfContext.assign(map.begin(), map.end());
  model.tables.resize(tables.rest().size() / kTokens);
  bool sound = std::ranges::max(model.tableOfContext) < model.tables.size();
  for (size_t token = 0; token < kTokens; ++token) {
    for (TokenLevels& levels : model.tables) sound = (levels[token] = tables.get<uint8_t>()) <= kHighestLevel && sound;
  }
  if (!sound || !tables.rest().empty()) throw Error("the file is damaged: a channel's tables make no sense");
  prepareTables(model);
  return model;
}

}  // namespace skewfield
