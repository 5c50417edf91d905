// From cells to the networks' inputs. Included once per instruction set by inference.cpp.
//
// For the plane and then each guide, the inputs are: its taps, less a centre and times a gain; the states of the
// nearest; and a few numbers about the whole neighbourhood. docs/reference/learned.md gives the formulas.
#if defined(SKEWFIELD_CPU_INPUTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_INPUTS_INL
#undef SKEWFIELD_CPU_INPUTS_INL
#else
#define SKEWFIELD_CPU_INPUTS_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skewfield::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A lane has one voxel: one number of 32 bits, or a pair of 16.
constexpr hn::CappedTag<int32_t, kGroupLanes> kInts;
constexpr hn::Repartition<int16_t, decltype(kInts)> kPairs;
constexpr hn::Rebind<float, decltype(kInts)> kReals;
constexpr size_t kLanes = hn::MaxLanes(kInts);
using Ints = hn::Vec<decltype(kInts)>;
using Pairs = hn::Vec<decltype(kPairs)>;

constexpr int kInputOne = 1 << kActivationBits;
/// Half a step is added to the spread, so that a flat neighbourhood does not magnify a change of one step without end.
constexpr int kMinSpread = kCellsPerStep / 2;
/// Taps are clamped to this many spreads from the centre.
constexpr int kMaxSpreads = 7;
/// A correction is a share of a step, so its inputs have a fixed scale: two steps make 1.
constexpr int kCorrectionSpread = 2 * kCellsPerStep;

HWY_INLINE Ints splat(int32_t value) { return hn::Set(kInts, value); }
HWY_INLINE Ints load(const VoxelGroup::Row& row, size_t lane) { return hn::Load(kInts, row.data() + lane); }
HWY_INLINE Pairs loadPairs(const VoxelGroup::Row& row, size_t lane) { return hn::BitCast(kPairs, load(row, lane)); }
HWY_INLINE void store(Ints value, VoxelGroup::Row& row, size_t lane) { hn::Store(value, kInts, row.data() + lane); }
HWY_INLINE void storePairs(Pairs value, VoxelGroup::Row& row, size_t lane) {
  store(hn::BitCast(kInts, value), row, lane);
}
HWY_INLINE Ints within(Ints value, int32_t low, int32_t high) {
  return hn::Min(hn::Max(value, splat(low)), splat(high));
}
HWY_INLINE Pairs pairOf(Ints first, Ints second) {
  return hn::BitCast(kPairs, (first & splat(0xffff)) | hn::ShiftLeft<16>(second));
}

HWY_INLINE Ints dotOf(Pairs one, Pairs other) {
  Ints spare = hn::Zero(kInts);
  const Ints sum = hn::ReorderWidenMulAccumulate(kInts, one, other, hn::Zero(kInts), spare);
  return hn::RearrangeToOddPlusEven(sum, spare);
}

/// Integer division. SIMD has none, but a float's is exact for numbers below 2^24.
HWY_INLINE Ints quotientOf(Ints above, Ints below) {
  return hn::ConvertTo(kInts, hn::ConvertTo(kReals, above) / hn::ConvertTo(kReals, below));
}

/// 64 times the base-2 logarithm of a number from 1 to 2^24, linear between powers of two.
HWY_INLINE Ints logOf(Ints value) {
  return hn::ShiftRight<17>(hn::BitCast(kInts, hn::ConvertTo(kReals, value))) - splat(127 * 64);
}

/// Copies each voxel's pairs of cells into its lane. Lanes past the last voxel repeat it.
HWY_INLINE void loadTaps(const Neighbourhoods& neighbourhoods, std::span<const uint32_t> cells, VoxelGroup& group) {
  VoxelGroup::Row* rows = group.inputs.data();
  for (const Neighbourhoods::Source& source : neighbourhoods.sources) {
    const size_t taps = source.stencil->taps.size();
    for (size_t lane = 0; lane < kGroupLanes && source.plane != nullptr; lane += 4) {
      const Cell* here[4];
      for (size_t at = 0; at < 4; ++at) here[at] = source.plane->cells() + cells[std::min(lane + at, cells.size() - 1)];
      for (size_t tap = 0; tap < taps; ++tap) {
        const ptrdiff_t offset = source.offsets[tap];
        for (size_t at = 0; at < 4; ++at) std::memcpy(&rows[tap][lane + at], here[at] + offset, sizeof(int32_t));
      }
    }
    rows += source.stencil->inputPairs();
  }
  if (neighbourhoods.role != NetworkRole::Correction) return;
  for (size_t lane = 0; lane < kGroupLanes; ++lane)
    group.centre[lane] = neighbourhoods.sources[0].plane->cells()[cells[std::min(lane, cells.size() - 1)]];
}

/// Takes a plane's cells apart.
struct CellReader {
  HWY_INLINE explicit CellReader(const Alphabet& alphabet)
      : firstIgnored(
            hn::Set(kPairs, static_cast<int16_t>(alphabet.continuous ? CellState::Unknown : CellState::FirstExact))) {}

  static HWY_INLINE Pairs stateOf(Pairs cells) { return cells & hn::Set(kPairs, 3); }
  static HWY_INLINE Pairs valueOf(Pairs cells) { return hn::AndNot(hn::Set(kPairs, 3), cells); }
  /// Zero where the cell's value says nothing about its neighbours.
  HWY_INLINE Pairs ifKnown(Pairs cells, Pairs value) const {
    return hn::IfThenElseZero(stateOf(cells) < firstIgnored, value);
  }
  /// 1 for a symbol, -1 and -1/2 for the exact values, and 0 for unknown.
  static HWY_INLINE Pairs stateInput(Pairs cells) {
    const Pairs state = stateOf(cells);
    return hn::IfThenElse(state == hn::Zero(kPairs), hn::Set(kPairs, kInputOne),
                          hn::ShiftLeft<kActivationBits - 1>(state - hn::Set(kPairs, 3)));
  }

  Pairs firstIgnored;
};

/// The weighted mean of the known taps, and their mean distance from it.
HWY_INLINE void findCentreAndSpread(const Neighbourhoods::Source& source, const VoxelGroup& group, size_t lane,
                                    Ints& centre, Ints& spread) {
  const CellReader reader(source.plane->alphabet);
  const std::span<const TapPair> taps = source.stencil->taps;
  Pairs weights[kMaxTapPairs], weightSums = hn::Zero(kPairs);
  Ints sum = hn::Zero(kInts), distance = sum;
  for (size_t tap = 0; tap < taps.size(); ++tap) {
    const Pairs cells = loadPairs(group.inputs[tap], lane);
    weights[tap] = reader.ifKnown(cells, hn::BitCast(kPairs, splat(std::bit_cast<int32_t>(taps[tap].weights))));
    weightSums = weightSums + weights[tap];
    sum = sum + dotOf(CellReader::valueOf(cells), weights[tap]);
  }
  const Ints weight = dotOf(weightSums, hn::Set(kPairs, 1)), divisor = hn::Max(weight, splat(1));
  centre = hn::IfThenElse(weight == hn::Zero(kInts), splat(cellOf(source.plane->alphabet.zero)),
                          quotientOf(sum + hn::ShiftRight<1>(weight), divisor));
  const Pairs centres = pairOf(centre, centre);
  for (size_t tap = 0; tap < taps.size(); ++tap)
    distance =
        distance + dotOf(hn::Abs(CellReader::valueOf(loadPairs(group.inputs[tap], lane)) - centres), weights[tap]);
  // With nothing to go on, any symbol may come.
  spread =
      hn::IfThenElse(weight == hn::Zero(kInts), splat(source.plane->alphabet.symbols), quotientOf(distance, divisor)) +
      splat(kMinSpread);
}

/// Replaces the cells that loadTaps left with the inputs.
HWY_INLINE void normaliseTaps(const Neighbourhoods& neighbourhoods, VoxelGroup& group, size_t lane) {
  const Alphabet& alphabet = neighbourhoods.sources[0].plane->alphabet;
  Ints centre = hn::Zero(kInts), spread = splat(kCorrectionSpread);
  if (neighbourhoods.role == NetworkRole::Symbols) {
    findCentreAndSpread(neighbourhoods.sources[0], group, lane, centre, spread);
  } else {
    centre = load(group.centre, lane);
  }
  spread = hn::Min(spread, splat(kGainUnit));
  const Ints gain = quotientOf(splat(kGainUnit), spread), limit = spread * splat(kMaxSpreads);
  store(centre, group.centre, lane);
  store(gain, group.gain, lane);
  const Pairs gains = pairOf(gain, gain), highest = pairOf(limit, limit), lowest = hn::Neg(highest);
  const auto scaled = [&](Pairs difference)
                          HWY_ATTR { return hn::ShiftRight<4>(hn::Min(hn::Max(difference, lowest), highest) * gains); };
  const auto level = [](Ints cell, const Alphabet& of) HWY_ATTR {
    return logOf(hn::Abs(cell - splat(cellOf(of.zero))) + splat(kCellsPerStep)) - splat(kInputOne);
  };

  VoxelGroup::Row* rows = group.inputs.data();
  for (const Neighbourhoods::Source& source : neighbourhoods.sources) {
    const Stencil& stencil = *source.stencil;
    VoxelGroup::Row* const own = std::exchange(rows, rows + stencil.inputPairs());
    if (source.plane == nullptr) {
      for (size_t row = 0; row < stencil.inputPairs(); ++row) store(hn::Zero(kInts), own[row], lane);
      continue;
    }
    const bool guide = own != group.inputs.data();
    const CellReader reader(source.plane->alphabet);
    // A guide's taps are measured from its own cell at the voxel, and count for nothing if that is unknown.
    const Ints middle = guide ? hn::ShiftRight<16>(load(own[0], lane)) : centre;
    const Pairs middles = pairOf(middle, middle), from = guide ? CellReader::valueOf(middles) : middles;
    const Pairs usable = guide ? reader.ifKnown(middles, hn::Set(kPairs, -1)) : hn::Set(kPairs, -1);
    for (size_t tap = 0; tap < stencil.taps.size(); ++tap) {
      const Pairs cells = loadPairs(own[tap], lane);
      if (tap < stencil.states) storePairs(CellReader::stateInput(cells), own[stencil.taps.size() + tap], lane);
      storePairs(reader.ifKnown(cells, scaled(CellReader::valueOf(cells) - from)) & usable, own[tap], lane);
    }
    VoxelGroup::Row* scalars = own + stencil.taps.size() + stencil.states;
    if (guide) {
      const Ints gap =
          source.plane->comparable ? hn::BitCast(kInts, scaled(from - pairOf(centre, centre))) : hn::Zero(kInts);
      storePairs(pairOf(level(hn::AndNot(splat(3), middle), source.plane->alphabet), gap) & usable, scalars[0], lane);
    } else {
      storePairs(pairOf(hn::ShiftLeft<1>(logOf(spread)) - splat(kInputOne), level(centre, alphabet)), scalars[0], lane);
      // How near the ends of the alphabet are, where they are near enough to matter.
      const Pairs ends = scaled(pairOf(centre + splat(kCellsPerStep), splat(cellOf(alphabet.symbols)) - centre));
      storePairs(hn::ShiftRight<2>(hn::Max(hn::Set(kPairs, 4 * kInputOne) - ends, hn::Zero(kPairs))), scalars[1], lane);
    }
  }
}

}  // namespace skewfield::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
