#include "codec/linear/linear_codec.hpp"

#include <numeric>

#include "codec/entropy/compression.hpp"

namespace skewfield {
namespace {

constexpr uint32_t kTableSlots = 1 << kTableBits;
constexpr uint32_t kBucketSlots = 1 << kBucketBits;

/// Vose's construction. Tokens with slots to spare fill the buckets of those with too few, each from its lowest rank
/// up.
void addBuckets(const std::array<uint32_t, kTokens>& slots, std::vector<AliasBucket>& buckets) {
  std::array<uint32_t, kTokens> left = slots;
  std::array<AliasBucket, kTokens> made{};
  std::vector<uint32_t> under, over;
  for (uint32_t token = 0; token < kTokens; ++token) {
    made[token] = {kBucketSlots, slots[token]};
    if (left[token] != kBucketSlots) (left[token] < kBucketSlots ? under : over).push_back(token);
  }
  while (!under.empty()) {
    const uint32_t own = under.back(), other = over.back(), cut = left[own];
    under.pop_back();
    // The other token keeps its lowest ranks for its own bucket, and gives away its highest.
    left[other] -= kBucketSlots - cut;
    made[own] = {cut | other << 8 | (left[other] - cut) << 16, slots[own] | slots[other] << 16};
    if (left[other] > kBucketSlots) continue;
    over.pop_back();
    if (left[other] < kBucketSlots) under.push_back(other);
  }
  buckets.insert(buckets.end(), made.begin(), made.end());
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
  *std::ranges::max_element(slots) += kTableSlots - given;
  return slots;
}

void prepareTables(LinearModel& model) {
  model.buckets.clear();
  for (const TokenLevels& levels : model.tables) addBuckets(slotsOf(levels), model.buckets);
  // Each slot has its own rank here, so a known state leaves the rANS state as it is.
  for (uint32_t state = 0; state < kStateTokens; ++state) {
    for (uint32_t bucket = 0; bucket < kTokens; ++bucket)
      model.buckets.push_back({state << 8 | bucket * kBucketSlots << 16, kTableSlots << 16});
  }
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
