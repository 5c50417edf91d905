#pragma once
// What the coders of spline terms see around a vertex.

#include <array>
#include <bit>
#include <cstdint>

#include "core/base/portable.hpp"
#include "core/spline/block.hpp"

namespace skewfield {

/// The terms of a level at the vertices from -2 to 5 of a block, in steps. Those still to be coded are zero.
struct TermWindow {
  static constexpr int kSpan = 8;
  static constexpr int index(int x, int y, int z) { return ((z + 2) * kSpan + y + 2) * kSpan + x + 2; }

  std::array<int32_t, size_t{kSpan} * kSpan * kSpan> steps{};
};

/// Half of each of the lattice's first three shells of neighbours. The rest lie opposite.
constexpr Vec3i kShells[] = {{1, 0, 0},  {0, 1, 0},  {0, 0, 1},  {1, 1, 1}, {1, 1, 0}, {1, 0, 1}, {0, 1, 1},
                             {1, -1, 0}, {1, 0, -1}, {0, 1, -1}, {2, 1, 1}, {1, 2, 1}, {1, 1, 2}};
constexpr int kFirstShell = 4;
constexpr int kSecondShell = 7;
constexpr int kThirdShell = 13;

inline int64_t valueAt(const TermWindow& window, const Vec3i& at) {
  return window.steps[TermWindow::index(at.x, at.y, at.z)];
}
inline int64_t coarseAt(const int32_t* coarse, const Vec3i& at) { return coarse[blockIndex(at.x, at.y, at.z)]; }

struct Shell {
  int count = 0, doublings = 0;
  int64_t sum = 0, size = 0;

  void add(int64_t value) {
    count += value != 0 ? 1 : 0;
    doublings += value != 0 ? std::countr_zero(static_cast<uint64_t>(value)) : 0;
    sum += value;
    size += std::abs(value);
  }
};

SKEWFIELD_LANEWISE Shell shellOf(const TermWindow& window, const Vec3i& at, int first, int end) {
  Shell shell;
#pragma GCC unroll 6
  for (int way = first; way < end; ++way) {
    shell.add(valueAt(window, at + kShells[way]));
    shell.add(valueAt(window, at - kShells[way]));
  }
  return shell;
}

/// From -4 to 4, plus 4: how much of a total points one way.
inline uint32_t leaning(int64_t sum, int64_t size) {
  return size == 0 ? 4 : static_cast<uint32_t>(4 + 9 * sum / (2 * size + 1));
}

}  // namespace skewfield
