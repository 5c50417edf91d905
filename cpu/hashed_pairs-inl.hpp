// The paper's own kind of level: hashed, with two features, in two or three dimensions. Included once per instruction
// set by each kernels.cpp.
//
// Finding a cell takes the vector units, and reading its vertices takes the load units. These loops do both at once,
// for different samples, where the general code does one and then the other.
#if defined(SKEWFIELD_CPU_HASHED_PAIRS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_HASHED_PAIRS_INL
#undef SKEWFIELD_CPU_HASHED_PAIRS_INL
#else
#define SKEWFIELD_CPU_HASHED_PAIRS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <utility>

#include "cpu/lookups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

/// With more to a turn, the processor would not see far enough ahead to overlap its steps.
constexpr int kStageSamples = 16;

/// Fetches a table into the second cache while other work goes on, since its first uses would each wait for the third.
class Prefetcher {
 public:
  /// It fetches nothing that would push more out of the cache than the samples will use.
  Prefetcher(std::span<const float> table, int samples) : next_(table.data()), end_(next_) {
    if (table.size() <= kMostFloats && table.size() <= size_t{kLinesPerTurn} * kMaxLanes * samples / kStageSamples)
      end_ += table.size();
  }

  HWY_INLINE void step() {
    if (next_ >= end_) return;
#pragma GCC unroll 8
    for (int line = 0; line < kLinesPerTurn; ++line, next_ += kMaxLanes) __builtin_prefetch(next_, 0, 2);
  }

 private:
  static constexpr size_t kMostFloats = 1 << 16;
  static constexpr int kLinesPerTurn = 4;

  const float *next_, *end_;
};

/// The vertices of one turn's samples, a vector of samples at a time.
template <typename Cell>
struct alignas(64) PairStage {
  static constexpr int kEntries = Cell::kVertices * kStageSamples;

  uint32_t slots[kEntries];
  float weights[kEntries], values[2 * kEntries];
};

/// Calls `use(entry, sample, weight)` for each vertex of each vector, once its slot is in the stage.
template <typename Cell, typename Use>
HWY_INLINE void locatePairs(Positions positions, int first, float scale, Words shift, PairStage<Cell>& stage, Use use) {
#pragma GCC unroll 4
  for (int lane = 0; lane < kStageSamples; lane += kLanes) {
    CellLanes<Cell>(positions, first + lane, scale).forVertices([&](int vertex, Words key, Floats weight) HWY_ATTR {
      const int entry = lane * Cell::kVertices + vertex * kLanes;
      hn::Store(hashedSlots(key, shift), kWords, stage.slots + entry);
      use(entry, first + lane, weight);
    });
  }
}

template <typename Cell>
void encodePairs(const Level& level, const float* table, Positions positions, int count, Planes features,
                 Prefetcher next) {
  using Stage = PairStage<Cell>;
  const float scale = level.scale;
  const Words shift = hn::Set(kWords, level.finder().shift);
  // A sample is located, read and blended in three turns, so that no step waits for the stores of the one before.
  Stage stages[3];
  Stage *located = stages, *read = stages + 1, *blended = stages + 2;
  for (int at = 0; at < count + 2 * kStageSamples; at += kStageSamples) {
    if (at < count) {
      locatePairs(positions, at, scale, shift, *located,
                  [&](int entry, int /*sample*/, Floats weight) HWY_ATTR { store(weight, located->weights + entry); });
    }
    if (at > 0 && at <= count) copySlots<Stage::kEntries, 2>(table, read->slots, read->values);
    next.step();
#pragma GCC unroll 4
    for (int lane = 0; lane < kStageSamples && at >= 2 * kStageSamples; lane += kLanes) {
      Floats sums[2] = {hn::Zero(kFloats), hn::Zero(kFloats)}, values[2];
#pragma GCC unroll 8
      for (int vertex = 0; vertex < Cell::kVertices; ++vertex) {
        const int entry = lane * Cell::kVertices + vertex * kLanes;
        hn::LoadInterleaved2(kFloats, blended->values + 2 * entry, values[0], values[1]);
        for (int part = 0; part < 2; ++part)
          sums[part] = hn::MulAdd(values[part], load(blended->weights + entry), sums[part]);
      }
      for (int part = 0; part < 2; ++part) store(sums[part], features[part] + at - 2 * kStageSamples + lane);
    }
    located = std::exchange(blended, std::exchange(read, located));
  }
}

template <typename Cell>
HWY_INLINE void weighPairs(Positions positions, int first, float scale, Words shift, Positions deltas,
                           PairStage<Cell>& stage) {
  locatePairs(positions, first, scale, shift, stage, [&](int entry, int sample, Floats weight) HWY_ATTR {
    hn::StoreInterleaved2(weight * load(deltas[0] + sample), weight * load(deltas[1] + sample), kFloats,
                          stage.values + 2 * entry);
  });
}

/// What scatterPairs adds, in the same order, so that the sums do not depend on the number of threads. It lists whole
/// blocks, and moves both pointers past them.
template <typename Cell>
void listPairs(const Level& level, Positions positions, int count, Positions deltas, uint32_t*& slots,
               float*& derivatives) {
  PairStage<Cell> stage;
  for (int at = 0; at < count || at % kBlock != 0; at += kStageSamples) {
    weighPairs(positions, at, level.scale, hn::Set(kWords, level.finder().shift), deltas, stage);
    slots = std::ranges::copy(stage.slots, slots).out;
    derivatives = std::ranges::copy(stage.values, derivatives).out;
  }
}

template <typename Cell>
void scatterPairs(const Level& level, float* gradients, Positions positions, int count, Positions deltas) {
  using Stage = PairStage<Cell>;
  const float scale = level.scale;
  const Words shift = hn::Set(kWords, level.finder().shift);
  Stage stages[2];
  Stage *located = stages, *added = stages + 1;
  for (int at = 0; at <= count; at += kStageSamples, std::swap(located, added)) {
    if (at < count) weighPairs(positions, at, scale, shift, deltas, *located);
    for (int entry = 0; entry < Stage::kEntries && at > 0; entry += 8)
      addToSlots<2>(gradients, added->slots + entry, added->values + 2 * entry);
  }
}

/// Calls `use(std::type_identity<Cell>{})` if the level is of this kind, and returns whether it did.
template <typename Use>
HWY_INLINE bool withPairCell(const Field& field, const Level& level, Use use) {
  if constexpr (kLanes >= 8) {
    if (level.index || level.features != 2 || field.dims() > 3) return false;
    withCellType(field.lattice(), field.dims(), [&]<typename Cell>(std::type_identity<Cell> type) HWY_ATTR {
      if constexpr (Cell::kDims <= 3) use(type);
    });
  }
  return kLanes >= 8;
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
