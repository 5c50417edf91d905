// Table look-ups and their adjoint. Included once per instruction set by kernels.cpp.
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

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

/// One level applied to one block of samples at a time.
class LevelBlocks {
 public:
  LevelBlocks(const Field& field, const LatticeKernels& lattice, size_t level, Tile& tile)
      : lattice_(lattice),
        level_(field.levels()[level]),
        finder_(level_.finder()),
        table_(field.values(level + 1).data()),
        entries_(lattice.vertices * kBlock),
        tile_(tile),
        cells_(tile.cells) {}

  void encode(int first, Row* features) {
    findSlots(first);
    if (level_.features == 1) return blend<1>(first, features);
    level_.features == 2 ? blend<2>(first, features) : blend<4>(first, features);
  }

  void addPositionGradients(int first, const Row* deltas) {
    findSlots(first);
    for (int feature = 0; feature < level_.features; ++feature) {
      gather<1>(feature);
      for (int entry = 0; entry < entries_; entry += kLanes) {
        store(load(cells_.values + entry) * load(deltas[feature].at + first + entry % kBlock), cells_.values + entry);
      }
      lattice_.addSlopes(tile_.positions, first, level_.scale, cells_.values, tile_.positionGradients);
    }
  }

  void scatter(int first, const Row* deltas, float* gradients) {
    findSlots(first);
    if (level_.features == 1) return addWeighted<1>(first, deltas, gradients);
    level_.features == 2 ? addWeighted<2>(first, deltas, gradients) : addWeighted<4>(first, deltas, gradients);
  }

 private:
  /// Leaves each vertex's offset into the table in `cells_.slots`.
  void findSlots(int first) {
    lattice_.locate(tile_.positions, first, level_.scale, cells_);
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

  /// SlotFinder::sparse in passes, so that only its two loads are scalar and their cache misses overlap.
  void findSparseSlots(const SlotFinder finder, int featureBits) {
    const int entries = entries_;
    uint32_t* HWY_RESTRICT keys = cells_.slots;
    uint32_t* HWY_RESTRICT tried = cells_.tried;
    uint32_t* HWY_RESTRICT loaded = cells_.loaded;
    for (int entry = 0; entry < entries; entry += kLanes) {
      hn::Store(hn::ShiftRightSame(hn::Load(kWords, keys + entry), static_cast<int>(finder.shift)), kWords,
                tried + entry);
    }
    copyEach<1>(finder.pilots, tried, loaded);
    for (int entry = 0; entry < entries; entry += kLanes) {
      const Words mixed =
          (hn::Load(kWords, keys + entry) ^ hn::Load(kWords, loaded + entry)) * hn::Set(kWords, kKeyMixer);
      hn::Store(upperProduct(mixed, hn::Set(kWords, finder.slots)), kWords, tried + entry);
    }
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

  template <int Width, typename T>
  HWY_INLINE void copyEach(const T* HWY_RESTRICT table, const uint32_t* HWY_RESTRICT offsets,
                           T* HWY_RESTRICT to) const {
    for (const uint32_t* end = offsets + entries_; offsets < end; offsets += 16, to += 16 * Width) {
#pragma GCC unroll 16
      for (int entry = 0; entry < 16; ++entry)
        std::memcpy(to + entry * Width, table + offsets[entry], Width * sizeof(T));
    }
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
  void addWeighted(int first, const Row* deltas, float* HWY_RESTRICT gradients) {
    const int entries = entries_;
    BlockCells& cells = cells_;
    for (int entry = 0; entry < entries; entry += kLanes) {
      const Floats weight = load(cells.weights + entry);
      const int sample = first + entry % kBlock;
      if constexpr (Width == 1) {
        store(weight * load(deltas[0].at + sample), cells.values + entry);
      } else if constexpr (Width == 2) {
        hn::StoreInterleaved2(weight * load(deltas[0].at + sample), weight * load(deltas[1].at + sample), kFloats,
                              cells.values + 2 * entry);
      } else {
        hn::StoreInterleaved4(weight * load(deltas[0].at + sample), weight * load(deltas[1].at + sample),
                              weight * load(deltas[2].at + sample), weight * load(deltas[3].at + sample), kFloats,
                              cells.values + 4 * entry);
      }
    }
    const hn::CappedTag<float, Width> part;
#pragma GCC unroll 8
    for (int entry = 0; entry < entries; ++entry) {
      for (size_t at = 0; at < Width; at += hn::Lanes(part)) {
        float* sum = gradients + cells.slots[entry] + at;
        hn::StoreU(hn::LoadU(part, sum) + hn::LoadU(part, cells.values + Width * entry + at), part, sum);
      }
    }
  }

  const LatticeKernels& lattice_;
  const Level& level_;
  SlotFinder finder_;
  const float* table_;
  int entries_;
  Tile& tile_;
  BlockCells& cells_;
};

/// Calls `use(level, firstSample, firstFeature)` for every level and every block of the tile's `count` samples.
template <typename Use>
HWY_INLINE void forLevelBlocks(const Field& field, int count, Tile& tile, Use use) {
  const LatticeKernels lattice(field);
  int feature = 0;
  for (size_t level = 0; level < field.levels().size(); ++level) {
    LevelBlocks blocks(field, lattice, level, tile);
    for (int first = 0; first < count; first += kBlock) use(blocks, first, feature);
    feature += field.levels()[level].features;
  }
}

inline void encodeTile(const Field& field, int count, Tile& tile) {
  forLevelBlocks(field, count, tile, [&](LevelBlocks& level, int first, int feature) HWY_ATTR {
    level.encode(first, tile.activations[0] + feature);
  });
}

inline void findPositionGradients(const Field& field, int count, const Row* featureDeltas, Tile& tile) {
  std::fill_n(tile.positionGradients, field.dims(), Row{});
  forLevelBlocks(field, count, tile, [&](LevelBlocks& level, int first, int feature) HWY_ATTR {
    level.addPositionGradients(first, featureDeltas + feature);
  });
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
