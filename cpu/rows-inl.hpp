// Moves rows of samples in and out of a tile. Included once per instruction set by each kernels.cpp.
#if defined(SKEWFIELD_CPU_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_ROWS_INL
#undef SKEWFIELD_CPU_ROWS_INL
#else
#define SKEWFIELD_CPU_ROWS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "cpu/lattice-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

inline int wholeBlocks(int count) { return (count + kBlock - 1) / kBlock * kBlock; }

inline void loadPlane(const float* plane, int count, Row& row) {
  if (count == kTile) {
    for (int at = 0; at < kTile; at += kLanes) store(load(plane + at), row.at + at);
    return;
  }
  std::copy_n(plane, count, row.at);
  std::fill(row.at + count, row.at + wholeBlocks(count), 0.0F);
}

/// A level's rows lie too far from those of the next tile for the processor to foresee them.
HWY_INLINE void prefetchRows(const Row* rows, int count) {
  for (const Row* row = rows; row < rows + count; ++row) {
    for (int at = 0; at < kTile; at += kMaxLanes) __builtin_prefetch(row->at + at, 0, 2);
  }
}

inline void copyRows(const Row* from, int count, Row* to) {
  for (int row = 0; row < count; ++row) loadPlane(from[row].at, kTile, to[row]);
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
