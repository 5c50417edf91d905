#pragma once
// A block is four cells of a level each way. It holds the coefficient of every vertex that reaches those cells, with
// all coarser levels added in. That is exact, because a box spline is a sum of the same splines at half its size.

#include <array>
#include <type_traits>

#include "core/base/vec3.hpp"

namespace skewfield {

constexpr int kBlockCells = 4;
/// A block holds the vertices from -1 to 5 along each axis.
constexpr int kBlockSpan = 7;
constexpr int kBlockValues = kBlockSpan * kBlockSpan * kBlockSpan;

constexpr int blockIndex(int x, int y, int z) { return ((z + 1) * kBlockSpan + y + 1) * kBlockSpan + x + 1; }

/// The reverse, but counted from 0 to 6.
inline Vec3i blockVertex(int index) {
  return {index % kBlockSpan, index / kBlockSpan % kBlockSpan, index / (kBlockSpan * kBlockSpan)};
}

/// Writes one of a block's eight children, which describes the same function. Whole numbers are rounded down.
template <typename T>
void refineBlock(const T* parent, int octant, T* child) {
  // The mask is a linear doubling along each axis, then 1 2 1 along the diagonal. Each leaves a factor for the end.
  constexpr size_t kFrom = 5;
  constexpr size_t kTo = 2 * kFrom - 1;
  const Vec3i corner = cubeCorner(octant) * 2;
  const T* first = parent + blockIndex(corner.x - 1, corner.y - 1, corner.z - 1);
  T doubled[kTo][kTo][kTo];
  for (size_t z = 0; z < kFrom; ++z) {
    for (size_t y = 0; y < kFrom; ++y) {
      const T* row = first + (z * kBlockSpan + y) * kBlockSpan;
      for (size_t x = 0; x < kTo; ++x) doubled[2 * z][2 * y][x] = row[x / 2] + row[(x + 1) / 2];
    }
    for (size_t y = 1; y < kTo; y += 2) {
      for (size_t x = 0; x < kTo; ++x) doubled[2 * z][y][x] = doubled[2 * z][y - 1][x] + doubled[2 * z][y + 1][x];
    }
    for (size_t y = 0; y < kTo; y += 2) {
      for (size_t x = 0; x < kTo; ++x) doubled[2 * z][y][x] *= 2;
    }
  }
  for (size_t z = 1; z < kTo; z += 2) {
    for (size_t y = 0; y < kTo; ++y) {
      for (size_t x = 0; x < kTo; ++x) doubled[z][y][x] = doubled[z - 1][y][x] + doubled[z + 1][y][x];
    }
  }
  for (size_t z = 0; z < kBlockSpan; ++z) {
    // The even planes still lack a factor of two.
    const T outer = z % 2 == 0 ? 2 : 1, inner = z % 2 == 0 ? 2 : 4;
    for (size_t y = 0; y < kBlockSpan; ++y) {
      for (size_t x = 0; x < kBlockSpan; ++x) {
        const T sum = outer * (doubled[z][y][x] + doubled[z + 2][y + 2][x + 2]) + inner * doubled[z + 1][y + 1][x + 1];
        if constexpr (std::is_integral_v<T>) {
          *child++ = sum >> 5;
        } else {
          *child++ = sum / 32;
        }
      }
    }
  }
}

}  // namespace skewfield
