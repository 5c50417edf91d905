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
[[gnu::always_inline]] inline unsigned placeOf(unsigned lane, int entry) {
  return ((lane * 8 + entry) * 37 + 11) % 256;
}

/// Calls `use(entry, number)` for each of this lane's entries of a matrix in memory.
template <typename T, typename Use>
void forOwnEntries(T* matrix, unsigned stride, bool byRows, Use use) {
  emulator::require(reinterpret_cast<uintptr_t>(matrix) % 32 == 0, "a WMMA matrix must be aligned to 32 bytes");
  emulator::require(stride * sizeof(T) % 32 == 0, "a WMMA stride must be a multiple of 32 bytes");
  const unsigned lane = emulator::lane();
  for (int entry = 0; entry < 8; ++entry) {
    const unsigned row = placeOf(lane, entry) / 16, column = placeOf(lane, entry) % 16;
    use(entry, matrix[byRows ? row * stride + column : column * stride + row]);
  }
}

/// The matrices of the warp that is running.
inline struct Product { float left[256], right[256], start[256], result[256]; } product;

// These two touch no memory of a kernel's, and the sanitizer's checks in them would be much of the emulator's time.
[[gnu::no_sanitize_address]] inline void multiplyMatrices() {
  for (int row = 0; row < 256; row += 16) {
    float sums[16];
    for (int column = 0; column < 16; ++column) sums[column] = product.start[row + column];
    for (int k = 0; k < 16; ++k) {
      for (int column = 0; column < 16; ++column)
        sums[column] += product.left[row + k] * product.right[16 * k + column];
    }
    for (int column = 0; column < 16; ++column) product.result[row + column] = sums[column];
  }
}

[[gnu::no_sanitize_address]] inline void multiplyAcrossWarp(float* result, const float* left, const float* right,
                                                            const float* start) {
  const unsigned lane = emulator::lane();
  for (int entry = 0; entry < 8; ++entry) {
    const unsigned place = placeOf(lane, entry);
    product.left[place] = left[entry];
    product.right[place] = right[entry];
    product.start[place] = start[entry];
  }
  emulator::waitForWarp(multiplyMatrices);
  for (int entry = 0; entry < 8; ++entry) result[entry] = product.result[placeOf(lane, entry)];
}

}  // namespace detail

inline void fill_fragment(Accumulator& sums, float value) {
  for (float& entry : sums.entries) entry = value;
}

template <typename Use, typename Order>
void load_matrix_sync(fragment<Use, 16, 16, 16, __half, Order>& part, const __half* matrix, unsigned stride) {
  detail::forOwnEntries(matrix, stride, std::is_same_v<Order, row_major>,
                        [&](int entry, __half number) { part.entries[entry] = __half2float(number); });
}

inline void load_matrix_sync(Accumulator& sums, const float* matrix, unsigned stride, layout_t layout) {
  detail::forOwnEntries(matrix, stride, layout == mem_row_major,
                        [&](int entry, float number) { sums.entries[entry] = number; });
}

inline void store_matrix_sync(float* matrix, const Accumulator& sums, unsigned stride, layout_t layout) {
  detail::forOwnEntries(matrix, stride, layout == mem_row_major,
                        [&](int entry, float& number) { number = sums.entries[entry]; });
}

template <typename LeftOrder, typename RightOrder>
void mma_sync(Accumulator& result, const fragment<matrix_a, 16, 16, 16, __half, LeftOrder>& left,
              const fragment<matrix_b, 16, 16, 16, __half, RightOrder>& right, const Accumulator& start) {
  detail::multiplyAcrossWarp(result.entries, left.entries, right.entries, start.entries);
}

}  // namespace nvcuda::wmma
