#include "cpu/linear/row_kernels.hpp"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/linear/row_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#ifndef SKEWFIELD_CPU_ROW_TABLES
#define SKEWFIELD_CPU_ROW_TABLES
namespace skewfield::cpu {
namespace {

/// A pair of taps with fixed weights.
struct FixedTaps {
  RowTaps taps;
  int16_t first, second;
};
/// For the residuals' sizes. Those of the voxel's own row come first, as in kValueTaps.
constexpr FixedTaps kSizeTaps[] = {{{0, -1}, 6, 0}, {{0, 1}, 6, 0}, {{1, -1}, 2, 4}, {{1, 1}, 2, 1}, {{2, -1}, 2, 4},
                                   {{2, 1}, 2, 1},  {{3, 0}, 2, 1}, {{4, -1}, 1, 2}, {{5, 0}, 1, 0}, {{6, 0}, 1, 0}};
/// For the marks. They add up to 10, or 16 in the odd phase.
constexpr FixedTaps kMarkTaps[] = {{{0, -1}, 3, 0}, {{0, 1}, 3, 0}, {{1, -1}, 1, 2}, {{1, 1}, 1, 0},
                                   {{2, -1}, 1, 2}, {{2, 1}, 1, 0}, {{3, 0}, 1, 0},  {{4, 0}, 1, 0}};
/// Keeps the weighted sum of sizes within the integers that a float holds.
constexpr int32_t kLargestSize = 32767;
/// The distance classes run from this many quarters of a step within an exact value.
constexpr int32_t kDeepestNear = -5;
constexpr int32_t kFar = kDeepestNear + kNearClasses - 1;

/// For each set of lanes that need a word, which of the next words each takes.
constexpr auto kWordOfLane = [] {
  std::array<std::array<int32_t, kRowLanes>, 1 << kRowLanes> table{};
  for (unsigned lanes = 0; lanes < table.size(); ++lanes) {
    for (size_t lane = 0; lane < kRowLanes; ++lane) table[lanes][lane] = std::popcount(lanes & ((1U << lane) - 1));
  }
  return table;
}();

}  // namespace
}  // namespace skewfield::cpu
#endif

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// A lane has every other voxel, as the first of a pair of cells.
constexpr hn::CappedTag<int32_t, kRowLanes> kInts;
constexpr hn::RebindToUnsigned<decltype(kInts)> kUnsigned;
constexpr hn::Repartition<int16_t, decltype(kInts)> kPairs;
constexpr size_t kLanes = hn::MaxLanes(kInts);
constexpr size_t kMostVectors = kLongestRow / kRowPhases / kLanes;
using Ints = hn::Vec<decltype(kInts)>;

HWY_INLINE Ints splat(int32_t value) { return hn::Set(kInts, value); }
HWY_INLINE Ints within(Ints value, int32_t low, int32_t high) {
  return hn::Min(hn::Max(value, splat(low)), splat(high));
}
template <int Bits>
HWY_INLINE Ints highPart(Ints value) {
  return hn::BitCast(kInts, hn::ShiftRight<Bits>(hn::BitCast(kUnsigned, value)));
}
HWY_INLINE Ints pairsAt(const int16_t* cells) { return hn::BitCast(kInts, hn::LoadU(kPairs, cells)); }
HWY_INLINE void setFirsts(Ints value, Ints pairs, int16_t* cells) {
  hn::StoreU(hn::BitCast(kPairs, hn::OddEven(hn::BitCast(kPairs, pairs), hn::BitCast(kPairs, value))), kPairs, cells);
}
HWY_INLINE Ints dotOf(const int16_t* cells, int32_t weights) {
  Ints spare = hn::Zero(kInts);
  const Ints sum = hn::ReorderWidenMulAccumulate(kInts, hn::LoadU(kPairs, cells), hn::BitCast(kPairs, splat(weights)),
                                                 hn::Zero(kInts), spare);
  return hn::RearrangeToOddPlusEven(sum, spare);
}
/// The bits of a number as a float, which are exact below 2^24, and hold its logarithm.
HWY_INLINE Ints floatBitsOf(Ints value) {
  return hn::BitCast(kInts, hn::ConvertTo(hn::Rebind<float, decltype(kInts)>(), value));
}

using RowCells = int16_t (VoxelRow::*)[kRowStride];

template <size_t Count>
HWY_INLINE Ints learnedSum(const RowPlace& place, RowCells cells, int at, const RowTaps (&taps)[Count], size_t first,
                           const int16_t* weights) {
  Ints sum = hn::Zero(kInts);
#pragma GCC unroll 16
  for (size_t pair = first; pair < Count; ++pair) {
    int32_t both;
    std::memcpy(&both, weights + 2 * pair, sizeof both);
    sum = sum + dotOf(place.rows[taps[pair].row]->*cells + at + taps[pair].z, both);
  }
  return sum;
}

template <size_t Count>
HWY_INLINE Ints fixedSum(const RowPlace& place, RowCells cells, int at, const FixedTaps (&taps)[Count], size_t first) {
  Ints sum = hn::Zero(kInts);
#pragma GCC unroll 16
  for (size_t pair = first; pair < Count; ++pair) {
    const auto& [tap, one, other] = taps[pair];
    sum = sum + dotOf(place.rows[tap.row]->*cells + at + tap.z, one | other << 16);
  }
  return sum;
}

/// One vector of voxels, between its prediction and its coding. The cells are its own row's, as they were.
struct Predicted {
  int at;
  Ints quarters, context;
  Ints values, sizes, marks;
};

template <int Phase>
HWY_INLINE Predicted predict(const RowSettings& settings, const RowPlace& place, int at) {
  constexpr size_t kFirst = Phase == 0 ? kOwnRowPairs : 0;
  const LinearModel::Predictor& predictor = settings.model.predictors[Phase];
  Ints sum = learnedSum(place, &VoxelRow::values, at, kValueTaps, kFirst, predictor.weights.data());
  if (settings.model.guided)
    sum = sum + learnedSum(place, &VoxelRow::guide, at, kGuideTaps, 0, &predictor.weights[kValueWeights]);
  const Ints quarters = hn::ShiftRight<kLinearWeightBits - 2>(sum + splat(predictor.offset));

  const Ints sizes = fixedSum(place, &VoxelRow::sizes, at, kSizeTaps, kFirst) + splat(8);
  const Ints size = hn::Min(hn::ShiftRight<22>(floatBitsOf(sizes)) - splat(2 * (127 + 3)), splat(kSizeClasses - 1));
  const Ints marks = fixedSum(place, &VoxelRow::marks, at, kMarkTaps, kFirst);
  const Ints firsts = marks & splat(63), seconds = hn::ShiftRight<6>(marks) & splat(63);
  const auto nearnessTo = [&](const RowSettings::ExactValue& exact) HWY_ATTR {
    return within(quarters * splat(exact.sign) + splat(exact.offset), kDeepestNear, kFar);
  };
  const Ints toFirst = nearnessTo(settings.exact[0]), toSecond = nearnessTo(settings.exact[1]);
  const auto second = hn::ShiftLeft<6>(toSecond) - seconds < hn::ShiftLeft<6>(toFirst) - firsts;
  const Ints near = hn::Min(toFirst, toSecond), count = hn::IfThenElse(second, seconds, firsts);
  const Ints countClass = hn::ShiftRight<3>(count * splat(Phase == 0 ? 3 : 2) + splat(7));
  constexpr int32_t kPerCount = kSizeClasses / 2, kPerNear = kCountClasses * kPerCount,
                    kPerKind = kNearClasses * kPerNear;
  const Ints edge = splat(kInnerContexts - kDeepestNear * kPerNear) + hn::IfThenElseZero(second, splat(kPerKind)) +
                    hn::IfThenElseZero(firsts + seconds > count, splat(2 * kPerKind)) + near * splat(kPerNear) +
                    countClass * splat(kPerCount) + hn::ShiftRight<1>(size);
  const Ints inner = (quarters & splat(3)) * splat(kSizeClasses) + size;
  const Ints coded = hn::IfThenElse((firsts | seconds | (near - splat(kFar))) == hn::Zero(kInts), inner, edge);

  const VoxelRow& row = *place.rows[0];
  const Ints own = pairsAt(row.marks + at), mark = own & splat(kKnownMark - 1);
  const Ints known = splat(kCodedContexts) + (hn::ShiftRight<6>(mark) & splat(1)) + hn::ShiftRight<12>(mark);
  return {at,
          quarters,
          hn::IfThenElse(hn::TestBit(own, splat(kKnownMark)), known, coded + splat(Phase * kContextsPerPhase)),
          pairsAt(row.values + at),
          pairsAt(row.sizes + at),
          own};
}

/// What residuals count from.
HWY_INLINE Ints centreOf(const RowSettings& settings, const Predicted& voxels) {
  return within(hn::ShiftRight<2>(voxels.quarters + splat(2)), 0, settings.highest);
}

HWY_INLINE void store(const RowSettings& settings, const Predicted& voxels, Ints token, Ints symbol, VoxelRow& row) {
  const auto first = token == splat(0), second = token == splat(1), other = token == splat(2);
  const Ints value = hn::IfThenElse(first, splat(settings.exact[0].symbol),
                                    hn::IfThenElse(second, splat(settings.exact[1].symbol),
                                                   hn::IfThenElse(other, centreOf(settings, voxels), symbol)));
  const Ints mark = hn::IfThenElseZero(first, splat(kFirstMark)) | hn::IfThenElseZero(second, splat(kSecondMark)) |
                    hn::IfThenElseZero(other, splat(kOtherMark));
  // An exact value at either end is as predicted wherever the prediction lies past it.
  const Ints expected = within(voxels.quarters, -4, 4 * settings.highest + 4);
  setFirsts(value, voxels.values, row.values + voxels.at);
  setFirsts(hn::Min(hn::Abs(hn::ShiftLeft<2>(value) - expected), splat(kLargestSize)), voxels.sizes,
            row.sizes + voxels.at);
  setFirsts(mark, voxels.marks, row.marks + voxels.at);
}

/// The last voxel stands in for those past each end of the row.
HWY_INLINE void repeatCell(VoxelRow& row, int from, int to) {
  for (const RowCells cells : {&VoxelRow::values, &VoxelRow::sizes, &VoxelRow::marks})
    (row.*cells)[kRowMargin + to] = (row.*cells)[kRowMargin + from];
}

/// Calls `code(voxels, lane)` for each vector. A step has two blocks, and starts at one that is there. Every prediction
/// comes before any store, or each would wait for the one before.
template <int Phase, typename Code>
HWY_INLINE void codePhase(const RowSettings& settings, const RowPlace& place, const Code& code) {
  Predicted vectors[kMostVectors];
  size_t count = 0;
  for (unsigned left = place.blocks; left != 0; left &= ~(3U << std::countr_zero(left))) {
    for (size_t lane = 0; lane < kRowLanes; lane += kLanes)
      vectors[count++] =
          predict<Phase>(settings, place, kRowMargin + 8 * std::countr_zero(left) + Phase + 2 * static_cast<int>(lane));
  }
  for (size_t index = 0; index < count; ++index) code(vectors[index], index * kLanes % kRowLanes);
}

template <typename Code>
HWY_INLINE void codeRow(const RowSettings& settings, const RowPlace& place, const Code& code) {
  VoxelRow& row = *place.rows[0];
  const int end = place.length;
  const bool atEnd = place.blocks >> (end / 8 - 1) != 0;
  codePhase<0>(settings, place, code);
  if (atEnd) repeatCell(row, end - 2, end);
  codePhase<1>(settings, place, code);
  if ((place.blocks & 1) != 0) repeatCell(row, 0, -1);
  if (atEnd) repeatCell(row, end - 1, end), repeatCell(row, end - 1, end + 1);
}

/// Out of the way of the loop, since few residuals are so large.
HWY_NOINLINE void addRawBits(int32_t* folded, RawBitReader& raw) {
  for (int32_t& residual : std::span(folded, kLanes)) {
    const int bits = residual - kDirectResiduals + kNarrowestRawBits;
    if (residual >= kDirectResiduals) residual = static_cast<int32_t>(1U << bits | raw.get(bits));
  }
}

void decodeRow(const RowSettings& settings, const RowPlace& place, RowDecoder& decoder) {
  const int32_t* tables = settings.firstBuckets.data();
  const auto* buckets = reinterpret_cast<const int32_t*>(settings.model.buckets.data());
  const uint16_t* words = decoder.words;
  codeRow(settings, place, [&](const Predicted& voxels, size_t lane) HWY_ATTR {
    Ints state = hn::BitCast(kInts, hn::Load(kUnsigned, &decoder.states[lane]));
    const Ints own = hn::ShiftRight<kBucketBits>(state) & splat(kTokens - 1),
               slot = state & splat((1 << kBucketBits) - 1);
    const Ints bucket = hn::ShiftLeft<1>(hn::GatherIndex(kInts, tables, voxels.context) + own);
    const Ints split = hn::GatherIndex(kInts, buckets, bucket), sizes = hn::GatherIndex(kInts, buckets + 1, bucket);
    const auto below = slot < (split & splat(255));
    const Ints token = hn::IfThenElse(below, own, hn::ShiftRight<8>(split) & splat(255));
    state = hn::IfThenElse(below, sizes & splat(0xffff), highPart<16>(sizes)) * highPart<kTableBits>(state) + slot +
            hn::IfThenZeroElse(below, hn::ShiftRight<16>(split));
    const auto low = highPart<16>(state) == hn::Zero(kInts);
    uint8_t needy[8];
    hn::StoreMaskBits(kInts, low, needy);
    const Ints next = hn::PromoteTo(kInts, hn::LoadU(hn::Rebind<uint16_t, decltype(kInts)>(), words));
    const Ints word = hn::TableLookupLanes(next, hn::SetTableIndices(kInts, kWordOfLane[needy[0]].data()));
    hn::Store(hn::BitCast(kUnsigned, hn::IfThenElse(low, hn::ShiftLeft<16>(state) | word, state)), kUnsigned,
              &decoder.states[lane]);
    words += hn::CountTrue(kInts, low);

    Ints folded = token - splat(kStateTokens);
    if (HWY_UNLIKELY(!hn::AllTrue(kInts, folded < splat(kDirectResiduals)))) {
      HWY_ALIGN int32_t lanes[kLanes];
      hn::Store(folded, kInts, lanes);
      addRawBits(lanes, decoder.raw);
      folded = hn::Load(kInts, lanes);
    }
    const Ints residual = hn::ShiftRight<1>(folded) ^ hn::Neg(folded & splat(1));
    store(settings, voxels, token, within(centreOf(settings, voxels) + residual, 0, settings.highest), *place.rows[0]);
  });
  decoder.words = words;
}

void analyseRow(const RowSettings& settings, const RowPlace& place, RowTokens& tokens) {
  tokens.count = 0;
  codeRow(settings, place, [&](const Predicted& voxels, size_t /*lane*/) HWY_ATTR {
    const Ints symbol = hn::ShiftRight<16>(hn::ShiftLeft<16>(voxels.values));
    const Ints residual = symbol - centreOf(settings, voxels), mark = voxels.marks & splat(kKnownMark - 1);
    const Ints folded = hn::ShiftLeft<1>(residual) ^ hn::ShiftRight<31>(residual);
    const Ints wide = hn::ShiftRight<23>(floatBitsOf(folded)) + splat(kFirstWideToken - kNarrowestRawBits - 127);
    const Ints token = hn::IfThenElse(
        mark == hn::Zero(kInts), hn::IfThenElse(folded < splat(kDirectResiduals), folded + splat(kStateTokens), wide),
        (hn::ShiftRight<6>(mark) & splat(1)) + hn::ShiftRight<12>(mark));
    hn::Store(voxels.context, kInts, tokens.contexts + tokens.count);
    hn::Store(token, kInts, tokens.tokens + tokens.count);
    hn::Store(folded, kInts, tokens.folded + tokens.count);
    tokens.count += kLanes;
    store(settings, voxels, token, symbol, *place.rows[0]);
  });
}

}  // namespace

RowKernels targetRowKernels() { return {decodeRow, analyseRow}; }

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetRowKernels);

RowKernels bestRowKernels() { return HWY_DYNAMIC_DISPATCH(targetRowKernels)(); }

RowSettings::RowSettings(const LinearModel& linear, const Alphabet& alphabet)
    : model(linear), highest(alphabet.symbols - 1), firstBuckets(kContexts) {
  for (size_t context = 0; context < model.tableOfContext.size(); ++context)
    firstBuckets[context] = kTokens * model.tableOfContext[context];
  for (size_t state = 0; state < kStateTokens; ++state)
    firstBuckets[kCodedContexts + state] = static_cast<int32_t>(kTokens * (model.tables.size() + state));
  for (size_t which = 0; which < exact.size(); ++which) {
    const int32_t symbol = alphabet.exactSymbols[which];
    exact[which] = alphabet.continuous && symbol < 0         ? ExactValue{symbol, 1, 0}
                   : alphabet.continuous && symbol > highest ? ExactValue{symbol, -1, 4 * highest}
                                                             : ExactValue{symbol, 0, kFar};
  }
}

}  // namespace skewfield::cpu
#endif
