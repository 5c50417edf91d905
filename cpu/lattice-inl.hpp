// core/lattice/cell.hpp with SIMD lanes across samples. Included once per instruction set by each kernels.cpp.
#if defined(SKEWFIELD_CPU_LATTICE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_LATTICE_INL
#undef SKEWFIELD_CPU_LATTICE_INL
#else
#define SKEWFIELD_CPU_LATTICE_INL
#endif

#include <hwy/highway.h>

#include "cpu/tile.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, kMaxLanes> kFloats;
constexpr hn::CappedTag<uint32_t, kMaxLanes> kWords;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kFloats));
using Floats = hn::Vec<decltype(kFloats)>;
using Words = hn::Vec<decltype(kWords)>;

HWY_INLINE Floats splat(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, kFloats, to); }

/// Splits scaled coordinates into their fractions and the key of their floor.
template <int Dims>
HWY_INLINE Words splitCoordinates(Floats (&coordinates)[Dims]) {
  // Adding this leaves a whole number in a float's lowest bits, and is quicker than a conversion that checks its range.
  constexpr float kWholeBits = 0x1.8p23F;
  uint32_t excess = 0;
  for (int axis = 0; axis < Dims; ++axis) excess += std::bit_cast<uint32_t>(kWholeBits) * keyStride(axis);
  Words key = hn::Set(kWords, -excess);
#pragma GCC unroll 8
  for (int axis = 0; axis < Dims; ++axis) {
    const Floats floored = hn::Floor(coordinates[axis]);
    key = key + hn::BitCast(kWords, floored + splat(kWholeBits)) * hn::Set(kWords, keyStride(axis));
    coordinates[axis] = coordinates[axis] - floored;
  }
  return key;
}

template <typename Cell>
struct CellLanes;

template <int Dims>
struct CellLanes<SimplexCell<Dims>> {
  HWY_INLINE CellLanes(Positions positions, int sample, float scale) {
    Floats sum = load(positions[0] + sample);
    for (int axis = 1; axis < Dims; ++axis) sum = sum + load(positions[axis] + sample);
#pragma GCC unroll 8
    for (int axis = 0; axis < Dims; ++axis) {
      fractions[axis] = hn::MulAdd(sum, splat(skewFactor(Dims)), load(positions[axis] + sample)) * splat(scale);
      strides[axis] = hn::Set(kWords, keyStride(axis));
    }
    origin = splitCoordinates(fractions);
    // An insertion sort as a fixed network, carrying each axis's key stride along.
#pragma GCC unroll 8
    for (int end = 1; end < Dims; ++end) {
#pragma GCC unroll 8
      for (int place = end; place > 0; --place) {
        const Floats before = fractions[place - 1], after = fractions[place];
        const auto swap = hn::RebindMask(kWords, after > before);
        const Words first = hn::IfThenElse(swap, strides[place], strides[place - 1]);
        strides[place] = hn::IfThenElse(swap, strides[place - 1], strides[place]);
        strides[place - 1] = first;
        fractions[place - 1] = hn::Max(before, after);
        fractions[place] = hn::Min(before, after);
      }
    }
  }

  /// Calls `use(vertex, key, weight)` for each.
  template <typename Use>
  HWY_INLINE void forVertices(Use use) const {
    Words key = origin;
    Floats above = splat(1);
#pragma GCC unroll 8
    for (int vertex = 0; vertex < Dims; ++vertex) {
      use(vertex, key, above - fractions[vertex]);
      key = key + strides[vertex];
      above = fractions[vertex];
    }
    use(Dims, key, above);
  }

  /// The derivative, per cell length, of the blend of one number per vertex.
  HWY_INLINE Floats slope(const float* values, int axis) const {
    Floats result = (load(values + Dims * kBlock) - load(values)) * splat(skewFactor(Dims));
#pragma GCC unroll 8
    for (int place = 0; place < Dims; ++place) {
      const auto along = hn::RebindMask(kFloats, strides[place] == hn::Set(kWords, keyStride(axis)));
      result = result + hn::IfThenElseZero(along, load(values + (place + 1) * kBlock) - load(values + place * kBlock));
    }
    return result;
  }

  Floats fractions[Dims];
  Words strides[Dims];
  Words origin;
};

template <int Dims>
struct CellLanes<GridCell<Dims>> {
  HWY_INLINE CellLanes(Positions positions, int sample, float scale) {
#pragma GCC unroll 8
    for (int axis = 0; axis < Dims; ++axis) fractions[axis] = load(positions[axis] + sample) * splat(scale);
    origin = splitCoordinates(fractions);
  }

  template <typename Use>
  HWY_INLINE void forVertices(Use use) const {
    forCorners<Dims - 1>(0, origin, splat(1), use);
  }

  /// Halves the cell one axis at a time, so a corner costs one product and one sum.
  template <int Axis, typename Use>
  HWY_INLINE void forCorners(int vertex, Words key, Floats weight, Use use) const {
    if constexpr (Axis < 0) {
      use(vertex, key, weight);
    } else {
      const Floats far = weight * fractions[Axis];
      const Words farKey = key + hn::Set(kWords, keyStride(Axis));
      if constexpr (Axis < kUnrolledAxes) {
        forCorners<Axis - 1>(vertex, key, weight - far, use);
        forCorners<Axis - 1>(vertex | 1 << Axis, farKey, far, use);
      } else {
#pragma GCC unroll 1
        for (int side = 0; side < 2; ++side)
          forCorners<Axis - 1>(vertex | side << Axis, side > 0 ? farKey : key, side > 0 ? far : weight - far, use);
      }
    }
  }

  Floats slope(const float* values, int differentiated) const {
    Floats blends[1 << Dims];
    for (int vertex = 0; vertex < 1 << Dims; ++vertex) blends[vertex] = load(values + vertex * kBlock);
#pragma GCC unroll 1
    for (int axis = Dims - 1; axis >= 0; --axis) {
#pragma GCC unroll 1
      for (int vertex = 0; vertex < 1 << axis; ++vertex) {
        const Floats rise = blends[vertex + (1 << axis)] - blends[vertex];
        blends[vertex] = axis == differentiated ? rise : hn::MulAdd(rise, fractions[axis], blends[vertex]);
      }
    }
    return blends[0];
  }

  /// Past so many axes, code for every corner would be large and no faster.
  static constexpr int kUnrolledAxes = 3;

  Floats fractions[Dims];
  Words origin;
};

/// Writes the keys and weights of the block of samples that starts at `first`.
template <typename Cell>
void locateBlock(Positions positions, int first, float scale, BlockCells& cells) {
  for (int lane = 0; lane < kBlock; lane += kLanes) {
    CellLanes<Cell>(positions, first + lane, scale).forVertices([&](int vertex, Words key, Floats weight) HWY_ATTR {
      hn::Store(key, kWords, cells.slots + vertex * kBlock + lane);
      store(weight, cells.weights + vertex * kBlock + lane);
    });
  }
}

/// Adds the gradient of the blend of `values`, one per vertex and sample.
template <typename Cell>
void addBlockSlopes(Positions positions, int first, float scale, const float* values, Row* gradients) {
  for (int lane = 0; lane < kBlock; lane += kLanes) {
    const CellLanes<Cell> cell(positions, first + lane, scale);
#pragma GCC unroll 1
    for (int axis = 0; axis < Cell::kDims; ++axis) {
      float* gradient = gradients[axis].at + first + lane;
      store(hn::MulAdd(cell.slope(values + lane, axis), splat(scale), load(gradient)), gradient);
    }
  }
}

struct LatticeKernels {
  explicit LatticeKernels(const Field& field) {
    withCellType(field.lattice(), field.dims(), [this]<typename Cell>(std::type_identity<Cell>) {
      vertices = Cell::kVertices;
      locate = &locateBlock<Cell>;
      addSlopes = &addBlockSlopes<Cell>;
    });
  }

  int vertices = 0;
  void (*locate)(Positions, int, float, BlockCells&) = nullptr;
  void (*addSlopes)(Positions, int, float, const float*, Row*) = nullptr;
};

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
