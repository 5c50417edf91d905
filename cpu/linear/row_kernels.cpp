#include "cpu/linear/row_kernels.hpp"

#include <cstring>
#include <utility>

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
constexpr size_t kMostVectors = kMostVoxels / kRowPhases / kLanes;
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
HWY_INLINE void setFirsts(Ints value, int16_t* cells) {
  hn::StoreU(hn::OddEven(hn::LoadU(kPairs, cells), hn::BitCast(kPairs, value)), kPairs, cells);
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
HWY_INLINE Ints learnedSum(const RowPlace& place, RowCells cells, size_t at, const RowTaps (&taps)[Count], size_t first,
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
HWY_INLINE Ints fixedSum(const RowPlace& place, RowCells cells, size_t at, const FixedTaps (&taps)[Count],
                         size_t first) {
  Ints sum = hn::Zero(kInts);
#pragma GCC unroll 16
  for (size_t pair = first; pair < Count; ++pair) {
    const auto& [tap, one, other] = taps[pair];
    sum = sum + dotOf(place.rows[tap.row]->*cells + at + tap.z, one | other << 16);
  }
  return sum;
}

/// Of the first of each pair, if it is not a symbol.
HWY_INLINE Ints tokenOfMark(Ints marks) {
  return (hn::ShiftRight<6>(marks) & splat(1)) + (hn::ShiftRight<12>(marks) & splat(1));
}

/// The vectors of one phase of some rows. They go through each stage together, in a short loop of its own, since a
/// processor can overlap the turns of a short loop, and not those of a long one.
struct Vectors {
  using Numbers = int32_t[kMostVectors][kLanes];

  HWY_ALIGN Numbers quarters, sizes, marks, contexts, tokens, symbols;
  VoxelRow* rows[kMostVectors];
  int cells[kMostVectors];
  size_t count = 0;
};

HWY_INLINE Ints load(const int32_t* lanes) { return hn::Load(kInts, lanes); }
HWY_INLINE void keep(Ints value, int32_t* lanes) { hn::Store(value, kInts, lanes); }

/// A step has two blocks, and starts at one that is there.
template <int Phase>
HWY_INLINE void sumNeighbours(const RowSettings& settings, RowPlaces places, Vectors& vectors) {
  constexpr size_t kFirst = Phase == 0 ? kOwnRowPairs : 0;
  const LinearModel::Predictor& predictor = settings.model.predictors[Phase];
  size_t count = 0;
  for (const RowPlace& place : places) {
    for (unsigned left = place.blocks; left != 0; left &= ~(3U << std::countr_zero(left))) {
      for (size_t lane = 0; lane < kRowLanes; lane += kLanes, ++count) {
        const size_t at = kRowMargin + 8 * std::countr_zero(left) + Phase + 2 * lane;
        Ints sum = learnedSum(place, &VoxelRow::values, at, kValueTaps, kFirst, predictor.weights.data());
        if (settings.model.guided)
          sum = sum + learnedSum(place, &VoxelRow::guide, at, kGuideTaps, 0, &predictor.weights[kValueWeights]);
        keep(hn::ShiftRight<kLinearWeightBits - 2>(sum + splat(predictor.offset)), vectors.quarters[count]);
        keep(fixedSum(place, &VoxelRow::sizes, at, kSizeTaps, kFirst), vectors.sizes[count]);
        keep(fixedSum(place, &VoxelRow::marks, at, kMarkTaps, kFirst), vectors.marks[count]);
        vectors.rows[count] = place.rows[0];
        vectors.cells[count] = static_cast<int>(at);
      }
    }
  }
  vectors.count = count;
}

template <int Phase>
HWY_INLINE Ints contextOf(const ChannelLimits& settings, const Vectors& vectors, size_t index) {
  const Ints quarters = load(vectors.quarters[index]), sizes = load(vectors.sizes[index]) + splat(8),
             marks = load(vectors.marks[index]);
  const Ints size = hn::Min(hn::ShiftRight<22>(floatBitsOf(sizes)) - splat(2 * (127 + 3)), splat(kSizeClasses - 1));
  const Ints firsts = marks & splat(63), seconds = hn::ShiftRight<6>(marks) & splat(63);
  const auto nearnessTo = [&](const ChannelLimits::ExactValue& exact) HWY_ATTR {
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

  const Ints own = pairsAt(vectors.rows[index]->marks + vectors.cells[index]);
  return hn::IfThenElse(hn::TestBit(own, splat(kKnownMark)), splat(kCodedContexts) + tokenOfMark(own),
                        coded + splat(Phase * kContextsPerPhase));
}

/// What residuals count from.
HWY_INLINE Ints centreOf(const ChannelLimits& settings, Ints quarters) {
  return within(hn::ShiftRight<2>(quarters + splat(2)), 0, settings.highest);
}

HWY_INLINE void store(const ChannelLimits& settings, const Vectors& vectors, size_t index) {
  VoxelRow& row = *vectors.rows[index];
  const int at = vectors.cells[index];
  const Ints token = load(vectors.tokens[index]), symbol = load(vectors.symbols[index]),
             quarters = load(vectors.quarters[index]);
  const auto first = token == splat(0), second = token == splat(1), other = token == splat(2);
  const Ints value = hn::IfThenElse(first, splat(settings.exact[0].symbol),
                                    hn::IfThenElse(second, splat(settings.exact[1].symbol),
                                                   hn::IfThenElse(other, centreOf(settings, quarters), symbol)));
  const Ints mark = hn::IfThenElseZero(first, splat(kFirstMark)) | hn::IfThenElseZero(second, splat(kSecondMark)) |
                    hn::IfThenElseZero(other, splat(kOtherMark));
  // An exact value at either end is as predicted wherever the prediction lies past it.
  const Ints expected = within(quarters, -4, 4 * settings.highest + 4);
  setFirsts(value, row.values + at);
  setFirsts(hn::Min(hn::Abs(hn::ShiftLeft<2>(value) - expected), splat(kLargestSize)), row.sizes + at);
  setFirsts(mark | (pairsAt(row.marks + at) & splat(kKnownMark)), row.marks + at);
}

/// The last voxel stands in for those past each end of the row.
HWY_INLINE void repeatCell(VoxelRow& row, int from, int to) {
  for (const RowCells cells : {&VoxelRow::values, &VoxelRow::sizes, &VoxelRow::marks})
    (row.*cells)[kRowMargin + to] = (row.*cells)[kRowMargin + from];
}

/// `code(vectors)` must give them their tokens and symbols.
template <int Phase, typename Code>
HWY_INLINE void codePhase(const RowSettings& shared, RowPlaces places, const Code& code) {
  Vectors vectors;
  sumNeighbours<Phase>(shared, places, vectors);
  // No store can touch this copy, so its numbers are loaded once.
  const ChannelLimits settings = shared;
  const size_t count = vectors.count;
  for (size_t index = 0; index < count; ++index)
    keep(contextOf<Phase>(settings, vectors, index), vectors.contexts[index]);
  code(vectors);
  for (size_t index = 0; index < count; ++index) store(settings, vectors, index);
}

template <typename Code>
HWY_INLINE void codeRows(const RowSettings& settings, RowPlaces places, const Code& code) {
  const auto reachesEnd = [](const RowPlace& place) { return place.blocks >> (place.length / 8 - 1) != 0; };
  codePhase<0>(settings, places, code);
  for (const RowPlace& place : places) {
    if (reachesEnd(place)) repeatCell(*place.rows[0], place.length - 2, place.length);
  }
  codePhase<1>(settings, places, code);
  for (const RowPlace& place : places) {
    if ((place.blocks & 1) != 0) repeatCell(*place.rows[0], 0, -1);
    for (int past = 0; past < 2 && reachesEnd(place); ++past)
      repeatCell(*place.rows[0], place.length - 1, place.length + past);
  }
}

/// Out of the way of the loop, since few residuals are so large.
HWY_NOINLINE void addRawBits(int32_t* folded, RawBitReader& raw) {
  uint8_t wide[8];
  hn::StoreMaskBits(kInts, load(folded) > splat(kDirectResiduals - 1), wide);
  for (unsigned lanes = wide[0]; lanes != 0; lanes &= lanes - 1) {
    int32_t& residual = folded[std::countr_zero(lanes)];
    const int bits = residual - kDirectResiduals + kNarrowestRawBits;
    residual = static_cast<int32_t>(1U << bits | raw.get(bits));
  }
}

/// A load for each lane, which is quicker than the gather instruction of some processors.
template <typename Find, size_t... Lanes>
HWY_INLINE Ints lookedUp(const Find& find, std::index_sequence<Lanes...> /*lanes*/) {
  using Plain = int32_t __attribute__((vector_size(sizeof(int32_t) * kLanes)));
  const Plain found{find(Lanes)...};
  HWY_ALIGN int32_t lanes[kLanes];
  std::memcpy(lanes, &found, sizeof lanes);
  return load(lanes);
}

HWY_NOINLINE void decodeTokens(const RowSettings& settings, Vectors& vectors, RowDecoder& decoder) {
  const int32_t *tables = settings.tables.data(), *slots = settings.model.slots.data();
  const size_t count = vectors.count;
  const uint16_t* words = decoder.words;
  size_t lane = decoder.lane;
  for (size_t index = 0; index < count; ++index, lane = (lane + kLanes) % kRansLanes) {
    Ints state = hn::BitCast(kInts, hn::Load(kUnsigned, &decoder.states[lane]));
    const int32_t* contexts = vectors.contexts[index];
    const uint32_t* states = &decoder.states[lane];
    const Ints slot =
        lookedUp([&](size_t at) { return slots[tables[contexts[at]] << kTableBits | states[at] % (1 << kTableBits)]; },
                 std::make_index_sequence<kLanes>());
    keep(slot & splat(255), vectors.tokens[index]);
    state = highPart<20>(slot) * highPart<kTableBits>(state) + highPart<20>(hn::ShiftLeft<12>(slot));
    const auto low = highPart<16>(state) == hn::Zero(kInts);
    uint8_t needy[8];
    hn::StoreMaskBits(kInts, low, needy);
    const Ints next = hn::PromoteTo(kInts, hn::LoadU(hn::Rebind<uint16_t, decltype(kInts)>(), words));
    const Ints word = hn::TableLookupLanes(next, hn::SetTableIndices(kInts, kWordOfLane[needy[0]].data()));
    hn::Store(hn::BitCast(kUnsigned, hn::IfThenElse(low, hn::ShiftLeft<16>(state) | word, state)), kUnsigned,
              &decoder.states[lane]);
    words += hn::CountTrue(kInts, low);
  }
  decoder.words = words;
  decoder.lane = lane;
  const ChannelLimits limits = settings;
  for (size_t index = 0; index < count; ++index) {
    Ints folded = load(vectors.tokens[index]) - splat(kStateTokens);
    if (HWY_UNLIKELY(!hn::AllTrue(kInts, folded < splat(kDirectResiduals)))) {
      keep(folded, vectors.symbols[index]);
      addRawBits(vectors.symbols[index], decoder.raw);
      folded = load(vectors.symbols[index]);
    }
    const Ints residual = hn::ShiftRight<1>(folded) ^ hn::Neg(folded & splat(1));
    keep(within(centreOf(limits, load(vectors.quarters[index])) + residual, 0, limits.highest), vectors.symbols[index]);
  }
}

HWY_NOINLINE void findTokens(const ChannelLimits& limits, Vectors& vectors, RowTokens& tokens) {
  for (size_t index = 0; index < vectors.count; ++index, tokens.count += kLanes) {
    const VoxelRow& row = *vectors.rows[index];
    const Ints symbol = hn::ShiftRight<16>(hn::ShiftLeft<16>(pairsAt(row.values + vectors.cells[index]))),
               mark = pairsAt(row.marks + vectors.cells[index]) & splat(kKnownMark - 1);
    const Ints residual = symbol - centreOf(limits, load(vectors.quarters[index]));
    const Ints folded = hn::ShiftLeft<1>(residual) ^ hn::ShiftRight<31>(residual);
    const Ints wide = hn::ShiftRight<23>(floatBitsOf(folded)) + splat(kFirstWideToken - kNarrowestRawBits - 127);
    const Ints token = hn::IfThenElse(
        mark == hn::Zero(kInts), hn::IfThenElse(folded < splat(kDirectResiduals), folded + splat(kStateTokens), wide),
        tokenOfMark(mark));
    keep(token, vectors.tokens[index]);
    keep(symbol, vectors.symbols[index]);
    keep(load(vectors.contexts[index]), tokens.contexts + tokens.count);
    keep(token, tokens.tokens + tokens.count);
    keep(folded, tokens.folded + tokens.count);
  }
}

void decodeRows(const RowSettings& settings, RowPlaces places, RowDecoder& decoder) {
  codeRows(settings, places, [&](Vectors& vectors) { decodeTokens(settings, vectors, decoder); });
}

void analyseRows(const RowSettings& settings, RowPlaces places, RowTokens& tokens) {
  tokens.count = 0;
  codeRows(settings, places, [&](Vectors& vectors) { findTokens(settings, vectors, tokens); });
}

}  // namespace

DecodeRows targetDecodeRows() { return decodeRows; }
AnalyseRows targetAnalyseRows() { return analyseRows; }

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetDecodeRows);
HWY_EXPORT(targetAnalyseRows);

DecodeRows bestDecodeRows() { return HWY_DYNAMIC_DISPATCH(targetDecodeRows)(); }
AnalyseRows bestAnalyseRows() { return HWY_DYNAMIC_DISPATCH(targetAnalyseRows)(); }

RowSettings::RowSettings(const LinearModel& linear, const Alphabet& alphabet)
    : ChannelLimits{alphabet.symbols - 1},
      model(linear),
      tables(model.tableOfContext.begin(), model.tableOfContext.end()) {
  for (size_t state = 0; state < kStateTokens; ++state)
    tables.push_back(static_cast<int32_t>(model.tables.size() + state));
  for (size_t which = 0; which < exact.size(); ++which) {
    const int32_t symbol = alphabet.exactSymbols[which];
    exact[which] = alphabet.continuous && symbol < 0         ? ExactValue{symbol, 1, 0}
                   : alphabet.continuous && symbol > highest ? ExactValue{symbol, -1, 4 * highest}
                                                             : ExactValue{symbol, 0, kFar};
  }
}

}  // namespace skewfield::cpu
#endif
