// Table look-ups and their adjoint. Included once per instruction set by each kernels.cpp.
//
// Tables are read with scalar loads: gather instructions are no faster on AMD processors, and several times
// slower on Intel ones since the Downfall microcode.
#if defined(SKEWFIELD_CPU_ENCODING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_ENCODING_INL
#undef SKEWFIELD_CPU_ENCODING_INL
#else
#define SKEWFIELD_CPU_ENCODING_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

#include "cpu/lattice-inl.hpp"
#include "cpu/queries/keyed_tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

/// One level applied to a tile, a block of samples at a time.
class LevelBlocks {
 public:
  LevelBlocks(const Field& field, size_t level, Tile& tile)
      : lattice_(field),
        level_(field.levels()[level]),
        finder_(level_.finder()),
        table_(field.values(level + 1).data()),
        entries_(lattice_.vertices * kBlock),
        cells_(tile.cells) {}

  void encode(Positions positions, int count, Row* features) {
    for (int first = 0; first < count; first += kBlock) {
      findSlots(positions, first);
      withWidth([&](auto width) HWY_ATTR { blend<width>(first, features); });
    }
  }

  /// The same, from the level's KeyedTable.
  void encodeKeyed(const KeyedTable& table, Positions positions, int count, Row& feature) {
    const int entries = entries_;
    BlockCells& cells = cells_;
    for (int first = 0; first < count; first += kBlock) {
      lattice_.locate(positions, first, level_.scale, cells);
      if (table.directShift > 0) {
        copyEach<2, 2>(table.pairs.data(), cells.slots, cells.loaded, table.directShift);
      } else {
        findTriedSlots(finder_);
        copyEach<2, 2>(table.pairs.data(), cells.tried, cells.loaded);
      }
      for (int lane = 0; lane < kBlock; lane += kLanes) {
        Floats sum = hn::Zero(kFloats);
        for (int entry = lane; entry < entries; entry += kBlock) {
          Words key, value;
          hn::LoadInterleaved2(kWords, cells.loaded + 2 * entry, key, value);
          value = hn::IfThenElseZero(key == hn::Load(kWords, cells.slots + entry), value);
          sum = hn::MulAdd(hn::BitCast(kFloats, value), load(cells.weights + entry), sum);
        }
        store(sum, feature.at + first + lane);
      }
    }
  }

  void addPositionGradients(Positions positions, int count, const Row* deltas, Row* gradients) {
    for (int first = 0; first < count; first += kBlock) {
      findSlots(positions, first);
      for (int feature = 0; feature < level_.features; ++feature) {
        gather<1>(feature);
        for (int entry = 0; entry < entries_; entry += kLanes)
          store(load(cells_.values + entry) * load(deltas[feature].at + first + entry % kBlock), cells_.values + entry);
        lattice_.addSlopes(positions, first, level_.scale, cells_.values, gradients);
      }
    }
  }

  void scatter(Positions positions, int count, const Row* deltas, float* gradients) {
    for (int first = 0; first < count; first += kBlock) {
      findSlots(positions, first);
      withWidth([&](auto width) HWY_ATTR {
        weigh<width>(first, deltas, cells_.values);
        addWeighted<width>(gradients);
      });
    }
  }

  /// Moves both pointers past what it writes.
  void listScatter(Positions positions, int count, const Row* deltas, uint32_t*& offsets, float*& derivatives) {
    for (int first = 0; first < count; first += kBlock, derivatives += entries_ * level_.features) {
      findSlots(positions, first);
      withWidth([&](auto width) HWY_ATTR { weigh<width>(first, deltas, derivatives); });
      offsets = std::copy_n(cells_.slots, entries_, offsets);
    }
  }

 private:
  template <typename Use>
  HWY_INLINE void withWidth(Use use) const {
    if (level_.features == 1) return use(std::integral_constant<int, 1>());
    level_.features == 2 ? use(std::integral_constant<int, 2>()) : use(std::integral_constant<int, 4>());
  }

  /// Leaves each vertex's offset into the table in `cells_.slots`.
  void findSlots(Positions positions, int first) {
    lattice_.locate(positions, first, level_.scale, cells_);
    const SlotFinder finder = finder_;
    const int entries = entries_, featureBits = level_.features / 2;
    uint32_t* slots = cells_.slots;
    if (finder.pilots == nullptr) {
      for (int entry = 0; entry < entries; entry += kLanes) {
        const Words key = hn::Load(kWords, slots + entry);
        const Words mixed = (key ^ hn::ShiftRight<16>(key)) * hn::Set(kWords, kKeyMixer);
        hn::Store(hn::ShiftLeftSame(hn::ShiftRightSame(mixed, static_cast<int>(finder.shift)), featureBits), kWords,
                  slots + entry);
      }
    } else {
      findSparseSlots(finder, featureBits);
    }
  }

  /// Leaves in `cells_.tried` the slot that each key has if it is present.
  HWY_INLINE void findTriedSlots(const SlotFinder finder) {
    const int entries = entries_;
    uint32_t* HWY_RESTRICT keys = cells_.slots;
    uint32_t* HWY_RESTRICT tried = cells_.tried;
    uint32_t* HWY_RESTRICT loaded = cells_.loaded;
    copyEach<1>(finder.pilots, keys, loaded, finder.shift);
    for (int entry = 0; entry < entries; entry += kLanes) {
      const Words mixed =
          (hn::Load(kWords, keys + entry) ^ hn::Load(kWords, loaded + entry)) * hn::Set(kWords, kKeyMixer);
      hn::Store(upperProduct(mixed, hn::Set(kWords, finder.slots)), kWords, tried + entry);
    }
  }

  /// SlotFinder::sparse in passes, so that only its two loads are scalar and their cache misses overlap.
  void findSparseSlots(const SlotFinder finder, int featureBits) {
    findTriedSlots(finder);
    const int entries = entries_;
    uint32_t* HWY_RESTRICT keys = cells_.slots;
    uint32_t* HWY_RESTRICT tried = cells_.tried;
    uint32_t* HWY_RESTRICT loaded = cells_.loaded;
    copyEach<1>(finder.keys, tried, loaded);
    const Words spares = hn::Iota(kWords, finder.slots);
    for (int entry = 0; entry < entries; entry += kLanes) {
      const auto present = hn::Load(kWords, keys + entry) == hn::Load(kWords, loaded + entry);
      const Words slot = hn::IfThenElse(present, hn::Load(kWords, tried + entry), spares);
      hn::Store(hn::ShiftLeftSame(slot, featureBits), kWords, keys + entry);
    }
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

  /// Copies `Width` numbers from `Stride * (offset >> shift)`, for each offset. Memory operations are the limit, so it
  /// reads offsets in pairs and writes 16 bytes at a time.
  template <int Width, size_t Stride = 1, typename T>
  HWY_INLINE void copyEach(const T* HWY_RESTRICT table, const uint32_t* HWY_RESTRICT offsets, T* HWY_RESTRICT to,
                           uint32_t shift = 0) const {
    using Fours = uint32_t __attribute__((vector_size(16)));
    using Twos = double __attribute__((vector_size(16)));
    for (const uint32_t* end = offsets + entries_; offsets < end; offsets += 16, to += 16 * Width) {
#pragma GCC unroll 4
      for (int entry = 0; entry < 16; entry += 4) {
        const auto first = read<uint64_t>(offsets + entry), second = read<uint64_t>(offsets + entry + 2);
        const T *a = table + Stride * (static_cast<uint32_t>(first) >> shift),
                *b = table + Stride * (first >> (32 + shift));
        const T *c = table + Stride * (static_cast<uint32_t>(second) >> shift),
                *d = table + Stride * (second >> (32 + shift));
        if constexpr (Width == 1) {
          write(to + entry, Fours{read<uint32_t>(a), read<uint32_t>(b), read<uint32_t>(c), read<uint32_t>(d)});
        } else if constexpr (Width == 2) {
          write(to + 2 * entry, Twos{read<double>(a), read<double>(b)}, Twos{read<double>(c), read<double>(d)});
        } else {
          write(to + 4 * entry, read<Fours>(a), read<Fours>(b), read<Fours>(c), read<Fours>(d));
        }
      }
    }
  }

  template <typename T>
  static HWY_INLINE T read(const void* from) {
    T value;
    std::memcpy(&value, from, sizeof value);
    return value;
  }

  template <typename T, typename... Parts>
  static HWY_INLINE void write(T* to, Parts... parts) {
    ((std::memcpy(to, &parts, sizeof parts), to += sizeof parts / sizeof(T)), ...);
  }

  template <int Width>
  void gather(int feature) {
    copyEach<Width>(table_ + feature, cells_.slots, cells_.values);
  }

  template <int Width>
  void blend(int first, Row* features) {
    gather<Width>(0);
    const int entries = entries_;
    const BlockCells& cells = cells_;
    for (int lane = 0; lane < kBlock; lane += kLanes) {
      Floats sums[4] = {hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats)};
      for (int entry = lane; entry < entries; entry += kBlock) {
        Floats values[4];
        if constexpr (Width == 1) {
          values[0] = load(cells.values + entry);
        } else if constexpr (Width == 2) {
          hn::LoadInterleaved2(kFloats, cells.values + 2 * entry, values[0], values[1]);
        } else {
          hn::LoadInterleaved4(kFloats, cells.values + 4 * entry, values[0], values[1], values[2], values[3]);
        }
#pragma GCC unroll 4
        for (int part = 0; part < Width; ++part)
          sums[part] = hn::MulAdd(values[part], load(cells.weights + entry), sums[part]);
      }
      for (int part = 0; part < Width; ++part) store(sums[part], features[part].at + first + lane);
    }
  }

  template <int Width>
  HWY_INLINE void weigh(int first, const Row* deltas, float* HWY_RESTRICT weighted) const {
    const int entries = entries_;
    const BlockCells& cells = cells_;
    for (int entry = 0; entry < entries; entry += kLanes) {
      const Floats weight = load(cells.weights + entry);
      const int sample = first + entry % kBlock;
      if constexpr (Width == 1) {
        store(weight * load(deltas[0].at + sample), weighted + entry);
      } else if constexpr (Width == 2) {
        hn::StoreInterleaved2(weight * load(deltas[0].at + sample), weight * load(deltas[1].at + sample), kFloats,
                              weighted + 2 * entry);
      } else {
        hn::StoreInterleaved4(weight * load(deltas[0].at + sample), weight * load(deltas[1].at + sample),
                              weight * load(deltas[2].at + sample), weight * load(deltas[3].at + sample), kFloats,
                              weighted + 4 * entry);
      }
    }
  }

  template <int Width>
  HWY_INLINE void addWeighted(float* HWY_RESTRICT gradients) const {
    const int entries = entries_;
    const BlockCells& cells = cells_;
    const hn::CappedTag<float, Width> part;
    for (int entry = 0; entry < entries; entry += 8) {
      // Read ahead: where a load may not pass a store of unknown address, each would wait for the one before.
      size_t slots[8];
#pragma GCC unroll 8
      for (int next = 0; next < 8; ++next) slots[next] = cells.slots[entry + next];
#pragma GCC unroll 8
      for (int next = 0; next < 8; ++next) {
        for (size_t at = 0; at < Width; at += hn::Lanes(part)) {
          float* sum = gradients + slots[next] + at;
          hn::StoreU(hn::LoadU(part, sum) + hn::LoadU(part, cells.values + Width * (entry + next) + at), part, sum);
        }
      }
    }
  }

  LatticeKernels lattice_;
  const Level& level_;
  SlotFinder finder_;
  const float* table_;
  int entries_;
  BlockCells& cells_;
};

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
