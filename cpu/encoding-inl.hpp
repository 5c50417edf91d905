// A level's features at some samples, and the adjoint. Included once per instruction set by each kernels.cpp.
#if defined(SKEWFIELD_CPU_ENCODING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_ENCODING_INL
#undef SKEWFIELD_CPU_ENCODING_INL
#else
#define SKEWFIELD_CPU_ENCODING_INL
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "cpu/hashed_pairs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

/// One level applied to samples, a block at a time. Counts are of whole blocks.
class LevelBlocks {
 public:
  LevelBlocks(const Field& field, size_t level, Tile& tile)
      : field_(field),
        lattice_(field),
        level_(field.levels()[level]),
        finder_(level_.finder()),
        table_(field.values(level + 1).data()),
        entries_(lattice_.vertices * kBlock),
        cells_(tile.cells) {}

  /// `next` is the table that will be read after this one, if that is known.
  void encode(Positions positions, int count, Planes features, std::span<const float> next = {}) {
    const auto paired = [&]<typename Cell>(std::type_identity<Cell> /*type*/) HWY_ATTR {
      encodePairs<Cell>(level_, table_, positions, count, features, {next, count});
    };
    if (withPairCell(field_, level_, paired)) return;
    for (int first = 0; first < count; first += kBlock) {
      findSlots(positions, first);
      withWidth([&](auto width) HWY_ATTR { blend<width>(features.from(0, first)); });
    }
  }

  void addPositionGradients(Positions positions, int count, const Row* deltas, Row* gradients) {
    for (int first = 0; first < count; first += kBlock) {
      findSlots(positions, first);
      for (int feature = 0; feature < level_.features; ++feature) {
        for (int entry = 0; entry < entries_; ++entry)
          cells_.values[entry] = table_[size_t{cells_.slots[entry]} * level_.features + feature];
        for (int entry = 0; entry < entries_; entry += kLanes)
          store(load(cells_.values + entry) * load(deltas[feature].at + first + entry % kBlock), cells_.values + entry);
        lattice_.addSlopes(positions, first, level_.scale, cells_.values, gradients);
      }
    }
  }

  void scatter(Positions positions, int count, Positions deltas, float* gradients) {
    const auto paired = [&]<typename Cell>(std::type_identity<Cell> /*type*/)
                            HWY_ATTR { scatterPairs<Cell>(level_, gradients, positions, count, deltas); };
    if (withPairCell(field_, level_, paired)) return;
    for (int first = 0; first < count; first += kBlock) {
      findSlots(positions, first);
      withWidth([&](auto width) HWY_ATTR {
        weigh<width>(deltas.from(0, first), cells_.values);
        const BlockCells& cells = cells_;
        for (int entry = 0, end = entries_; entry < end; entry += 8)
          addToSlots<width>(gradients, cells.slots + entry, cells.values + width * entry);
      });
    }
  }

  /// Moves both pointers past what it writes.
  void listScatter(Positions positions, int count, Positions deltas, uint32_t*& slots, float*& derivatives) {
    const auto paired = [&]<typename Cell>(std::type_identity<Cell> /*type*/)
                            HWY_ATTR { listPairs<Cell>(level_, positions, count, deltas, slots, derivatives); };
    if (withPairCell(field_, level_, paired)) return;
    for (int first = 0; first < count; first += kBlock, derivatives += entries_ * level_.features) {
      findSlots(positions, first);
      withWidth([&](auto width) HWY_ATTR { weigh<width>(deltas.from(0, first), derivatives); });
      slots = std::copy_n(cells_.slots, entries_, slots);
    }
  }

 private:
  template <typename Use>
  HWY_INLINE void withWidth(Use use) const {
    if (level_.features == 1) return use(std::integral_constant<int, 1>());
    level_.features == 2 ? use(std::integral_constant<int, 2>()) : use(std::integral_constant<int, 4>());
  }

  /// Leaves each vertex's slot in `cells_.slots`.
  HWY_NOINLINE void findSlots(Positions positions, int first) {
    lattice_.locate(positions, first, level_.scale, cells_);
    const SlotFinder finder = finder_;
    if (finder.pilots != nullptr) return findSparseSlots(finder);
    uint32_t* slots = cells_.slots;
    for (int entry = 0, end = entries_; entry < end; entry += kLanes)
      hn::Store(hashedSlots(hn::Load(kWords, slots + entry), hn::Set(kWords, finder.shift)), kWords, slots + entry);
  }

  /// SlotFinder::sparse in passes, so that only its two loads are scalar and their cache misses overlap.
  void findSparseSlots(const SlotFinder finder) {
    const int entries = entries_;
    uint32_t* HWY_RESTRICT keys = cells_.slots;
    uint32_t* HWY_RESTRICT runKeys = cells_.runKeys;
    uint32_t* HWY_RESTRICT tried = cells_.tried;
    uint32_t* HWY_RESTRICT loaded = cells_.loaded;
    const auto all = [](uint32_t word) HWY_ATTR { return hn::Set(kWords, word); };
    for (int entry = 0; entry < entries; entry += kLanes) {
      const Words key = hn::Load(kWords, keys + entry), runKey = key - (key & all(kRunLength - 1)) * all(keyStride(0));
      hn::Store(runKey, kWords, runKeys + entry);
      hn::Store(hn::ShiftRightSame(runKey, static_cast<int>(finder.shift)), kWords, tried + entry);
    }
    copyEach<1>(finder.pilots, tried, loaded);
    for (int entry = 0; entry < entries; entry += kLanes) {
      const Words mixed = (hn::Load(kWords, runKeys + entry) ^ hn::Load(kWords, loaded + entry)) * all(kKeyMixer);
      hn::Store(upperProduct(mixed, all(finder.runCount)), kWords, tried + entry);
    }
    copyEach<2>(&finder.runs->key, tried, loaded);
    const Words spares = hn::Iota(kWords, finder.slots);
    for (int entry = 0; entry < entries; entry += kLanes) {
      Words runKey, slots;
      hn::LoadInterleaved2(kWords, loaded + 2 * entry, runKey, slots);
      const Words own = all(1) << (hn::Load(kWords, keys + entry) & all(kRunLength - 1));
      const auto present = hn::And(runKey == hn::Load(kWords, runKeys + entry), hn::TestBit(slots, own));
      const Words slot = hn::ShiftRight<kRunLength>(slots) + onesOfSeven(slots & (own - all(1)));
      hn::Store(hn::IfThenElse(present, slot, spares), kWords, keys + entry);
    }
  }

  /// Counts the ones among the lowest 7 bits: one product gives each a nibble of its own, and another adds those up.
  static HWY_INLINE Words onesOfSeven(Words bits) {
    const Words nibbles = hn::Set(kWords, 0x1111111), spread = bits * hn::Set(kWords, 0x204081) & nibbles;
    return hn::ShiftRight<28>(spread * hn::ShiftLeft<4>(nibbles));
  }

  /// The upper halves of the 64-bit products, where every lane of `factor` is the same.
  static HWY_INLINE Words upperProduct(Words value, Words factor) {
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(kWords, static_cast<uint32_t>(uint64_t{hn::GetLane(value)} * hn::GetLane(factor) >> 32));
#else
    const hn::Repartition<uint64_t, decltype(kWords)> pairs;
    const Words odd = hn::BitCast(kWords, hn::ShiftRight<32>(hn::BitCast(pairs, value)));
    return hn::OddEven(hn::BitCast(kWords, hn::MulEven(odd, factor)),
                       hn::BitCast(kWords, hn::ShiftRight<32>(hn::MulEven(value, factor))));
#endif
  }

  template <int Width, typename T>
  HWY_INLINE void copyEach(const T* table, const uint32_t* slots, T* to) const {
    for (int entry = 0, end = entries_; entry < end; entry += 16)
      copySlots<16, Width>(table, slots + entry, to + Width * entry);
  }

  template <int Width>
  void blend(Planes features) {
    const int entries = entries_;
    BlockCells& cells = cells_;
    if constexpr (Width == kMaxFeatures && kLanes >= kMaxFeatures) return blendWhole(features);
    copyEach<Width>(table_, cells.slots, cells.values);
    for (int lane = 0; lane < kBlock; lane += kLanes) {
      Floats sums[4] = {hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats)};
      for (int entry = lane; entry < entries; entry += kBlock) {
        Floats values[4];
        loadEach<Width>(cells.values + Width * entry, values);
#pragma GCC unroll 4
        for (int part = 0; part < Width; ++part)
          sums[part] = hn::MulAdd(values[part], load(cells.weights + entry), sums[part]);
      }
      for (int part = 0; part < Width; ++part) store(sums[part], features[part] + lane);
    }
  }

  /// Four features fill a small vector, so a sample's are blended together, and only the results are taken apart.
  void blendWhole(Planes features) {
    const hn::CappedTag<float, kMaxFeatures> four;
    constexpr int kTogether = 8;
    const float* HWY_RESTRICT table = table_;
    BlockCells& cells = cells_;
    for (int first = 0; first < kBlock; first += kTogether) {
      hn::Vec<decltype(four)> sums[kTogether];
      for (auto& sum : sums) sum = hn::Zero(four);
      for (int entry = first, end = entries_; entry < end; entry += kBlock) {
#pragma GCC unroll 8
        for (int at = 0; at < kTogether; ++at) {
          sums[at] = hn::MulAdd(hn::LoadU(four, table + size_t{cells.slots[entry + at]} * kMaxFeatures),
                                hn::Set(four, cells.weights[entry + at]), sums[at]);
        }
      }
#pragma GCC unroll 8
      for (int at = 0; at < kTogether; ++at) hn::StoreU(sums[at], four, cells.values + (first + at) * kMaxFeatures);
    }
    for (int lane = 0; lane < kBlock; lane += kLanes) {
      Floats values[4];
      loadEach<kMaxFeatures>(cells.values + kMaxFeatures * lane, values);
      for (int part = 0; part < kMaxFeatures; ++part) store(values[part], features[part] + lane);
    }
  }

  template <int Width>
  static HWY_INLINE void loadEach(const float* interleaved, Floats (&values)[4]) {
    if constexpr (Width == 1) {
      values[0] = load(interleaved);
    } else if constexpr (Width == 2) {
      hn::LoadInterleaved2(kFloats, interleaved, values[0], values[1]);
    } else {
      hn::LoadInterleaved4(kFloats, interleaved, values[0], values[1], values[2], values[3]);
    }
  }

  template <int Width>
  HWY_INLINE void weigh(Positions deltas, float* HWY_RESTRICT weighted) const {
    const int entries = entries_;
    const BlockCells& cells = cells_;
    for (int entry = 0; entry < entries; entry += kLanes) {
      const auto part = [&](int feature)
                            HWY_ATTR { return load(cells.weights + entry) * load(deltas[feature] + entry % kBlock); };
      if constexpr (Width == 1) {
        store(part(0), weighted + entry);
      } else if constexpr (Width == 2) {
        hn::StoreInterleaved2(part(0), part(1), kFloats, weighted + 2 * entry);
      } else {
        hn::StoreInterleaved4(part(0), part(1), part(2), part(3), kFloats, weighted + 4 * entry);
      }
    }
  }

  const Field& field_;
  LatticeKernels lattice_;
  const Level& level_;
  SlotFinder finder_;
  const float* table_;
  int entries_;
  BlockCells& cells_;
};

inline void encodeLevels(const Field& field, Positions positions, int count, Planes features) {
  for (size_t level = 0, levels = field.levels().size(); level < levels; ++level) {
    LevelBlocks(field, level, threadTile())
        .encode(positions, count, features.from(field.firstFeature(level)),
                level + 1 < levels ? field.values(level + 2) : std::span<const float>());
  }
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
