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

/// A tile of each plane. The next is fetched meanwhile, since there are more planes than the processor will follow.
inline void loadTile(Positions planes, int count, Row* rows) {
  for (int plane = 0; plane < count; ++plane) {
#pragma GCC unroll 16
    for (int at = 0; at < kTile; at += kLanes) {
      if (at % kMaxLanes == 0) __builtin_prefetch(planes[plane] + kTile + at, 0, 2);
      store(load(planes[plane] + at), rows[plane].at + at);
    }
  }
}

inline void storeTile(const Row* rows, int count, Planes planes) {
  for (int plane = 0; plane < count; ++plane) {
#pragma GCC unroll 16
    for (int at = 0; at < kTile; at += kLanes) store(load(rows[plane].at + at), planes[plane] + at);
  }
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
