#pragma once
// WMMA for the emulator, 16 by 16 by 16 only. Each lane holds eight entries in a scrambled order, so code that
// assumes a layout fails, and a product needs all 32 lanes.

#include <cuda_fp16.h>
#include <cuda_runtime.h>

#include <cstdint>
#include <type_traits>

namespace nvcuda::wmma {

struct matrix_a;
struct matrix_b;
struct accumulator;
struct row_major;
struct col_major;
enum layout_t { mem_row_major, mem_col_major };

template <typename Use, int M, int N, int K, typename T, typename Order = void>
struct fragment {
  static_assert(M == 16 && N == 16 && K == 16);
  static_assert(std::is_same_v<T, std::conditional_t<std::is_same_v<Use, accumulator>, float, __half>>);
  float entries[8] = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
};

using Accumulator = fragment<accumulator, 16, 16, 16, float>;

namespace detail {

/// Row * 16 + column.
inline int placeOf(int entry) { return ((emulator::lane() * 8 + entry) * 37 + 11) % 256; }

template <typename T>
T& at(T* matrix, unsigned stride, bool byRows, int entry) {
  emulator::require(reinterpret_cast<uintptr_t>(matrix) % 32 == 0, "a WMMA matrix must be aligned to 32 bytes");
  emulator::require(stride * sizeof(T) % 16 == 0, "a WMMA stride must be a multiple of 16 bytes");
  const int row = placeOf(entry) / 16, column = placeOf(entry) % 16;
  return matrix[byRows ? row * stride + column : column * stride + row];
}

}  // namespace detail

inline void fill_fragment(Accumulator& sums, float value) {
  for (float& entry : sums.entries) entry = value;
}

template <typename Use, typename Order>
void load_matrix_sync(fragment<Use, 16, 16, 16, __half, Order>& part, const __half* matrix, unsigned stride) {
  for (int entry = 0; entry < 8; ++entry) {
    part.entries[entry] = __half2float(detail::at(matrix, stride, std::is_same_v<Order, row_major>, entry));
  }
}

inline void load_matrix_sync(Accumulator& sums, const float* matrix, unsigned stride, layout_t layout) {
  for (int entry = 0; entry < 8; ++entry)
    sums.entries[entry] = detail::at(matrix, stride, layout == mem_row_major, entry);
}

inline void store_matrix_sync(float* matrix, const Accumulator& sums, unsigned stride, layout_t layout) {
  for (int entry = 0; entry < 8; ++entry)
    detail::at(matrix, stride, layout == mem_row_major, entry) = sums.entries[entry];
}

template <typename LeftOrder, typename RightOrder>
void mma_sync(Accumulator& result, const fragment<matrix_a, 16, 16, 16, __half, LeftOrder>& left,
              const fragment<matrix_b, 16, 16, 16, __half, RightOrder>& right, const Accumulator& start) {
  float *a = emulator::warpExchange(), *b = a + 256;
  for (int entry = 0; entry < 8; ++entry) {
    a[detail::placeOf(entry)] = left.entries[entry];
    b[detail::placeOf(entry)] = right.entries[entry];
  }
  __syncwarp();
  for (int entry = 0; entry < 8; ++entry) {
    const int row = detail::placeOf(entry) / 16, column = detail::placeOf(entry) % 16;
    float sum = start.entries[entry];
    for (int k = 0; k < 16; ++k) sum += a[row * 16 + k] * b[k * 16 + column];
    result.entries[entry] = sum;
  }
  __syncwarp();
}

}  // namespace nvcuda::wmma
