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
  Words key = hn::Zero(kWords);
#pragma GCC unroll 8
  for (int axis = 0; axis < Dims; ++axis) {
    const Floats floored = hn::Floor(coordinates[axis]);
    const Words whole = hn::BitCast(kWords, hn::ConvertTo(hn::RebindToSigned<decltype(kFloats)>(), floored));
    key = key + whole * hn::Set(kWords, keyStride(axis));
    coordinates[axis] = coordinates[axis] - floored;
  }
  return key;
}

template <typename Cell>
struct CellLanes;

template <int Dims>
struct CellLanes<SimplexCell<Dims>> {
  HWY_INLINE CellLanes(Positions positions, int sample, float scale) {
    Floats sum = load(positions.axis(0) + sample);
    for (int axis = 1; axis < Dims; ++axis) sum = sum + load(positions.axis(axis) + sample);
#pragma GCC unroll 8
    for (int axis = 0; axis < Dims; ++axis) {
      fractions[axis] = hn::MulAdd(sum, splat(skewFactor(Dims)), load(positions.axis(axis) + sample)) * splat(scale);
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

  HWY_INLINE void storeVertices(uint32_t* keys, float* weights) const {
    Words key = origin;
    Floats above = splat(1);
#pragma GCC unroll 8
    for (int vertex = 0; vertex < Dims; ++vertex) {
      hn::Store(key, kWords, keys + vertex * kBlock);
      store(above - fractions[vertex], weights + vertex * kBlock);
      key = key + strides[vertex];
      above = fractions[vertex];
    }
    hn::Store(key, kWords, keys + Dims * kBlock);
    store(above, weights + Dims * kBlock);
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
    for (int axis = 0; axis < Dims; ++axis) fractions[axis] = load(positions.axis(axis) + sample) * splat(scale);
    origin = splitCoordinates(fractions);
  }

  HWY_INLINE void storeVertices(uint32_t* keys, float* weights) const {
    storeCorners<Dims - 1>(origin, splat(1), keys, weights);
  }
  HWY_INLINE Floats slope(const float* values, int axis) const { return blendCorners<Dims - 1>(values, axis); }

  /// Halves the cell one axis at a time, so a corner costs one product and one sum.
  template <int Axis>
  HWY_INLINE void storeCorners(Words key, Floats weight, uint32_t* keys, float* weights) const {
    if constexpr (Axis < 0) {
      hn::Store(key, kWords, keys);
      store(weight, weights);
    } else {
      constexpr int kFar = kBlock << Axis;
      const Floats far = weight * fractions[Axis];
      storeCorners<Axis - 1>(key, weight - far, keys, weights);
      storeCorners<Axis - 1>(key + hn::Set(kWords, keyStride(Axis)), far, keys + kFar, weights + kFar);
    }
  }

  template <int Axis>
  Floats blendCorners(const float* values, int differentiated) const {
    if constexpr (Axis < 0) {
      return load(values);
    } else {
      const Floats near = blendCorners<Axis - 1>(values, differentiated);
      const Floats rise = blendCorners<Axis - 1>(values + (kBlock << Axis), differentiated) - near;
      return Axis == differentiated ? rise : hn::MulAdd(rise, fractions[Axis], near);
    }
  }

  Floats fractions[Dims];
  Words origin;
};

/// Writes the keys and weights of the block of samples that starts at `first`.
template <typename Cell>
void locateBlock(Positions positions, int first, float scale, BlockCells& cells) {
  for (int lane = 0; lane < kBlock; lane += kLanes) {
    CellLanes<Cell>(positions, first + lane, scale).storeVertices(cells.slots + lane, cells.weights + lane);
  }
}

/// Adds the gradient of the blend of `values`, one per vertex and sample.
template <typename Cell>
void addBlockSlopes(Positions positions, int first, float scale, const float* values, Row* gradients) {
  for (int lane = 0; lane < kBlock; lane += kLanes) {
    const CellLanes<Cell> cell(positions, first + lane, scale);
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
