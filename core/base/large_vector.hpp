#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include "core/file/system.hpp"

namespace skewfield {

/// For arrays that are read at random, which with small pages spend much of their time on translating addresses. Any
/// array starts on a cache line.
template <typename T>
struct LargePageAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard's name

  static constexpr size_t kLargePage = size_t{2} << 20;
  static constexpr size_t kCacheLine = 64;

  LargePageAllocator() = default;
  template <typename Other>
  explicit LargePageAllocator(const LargePageAllocator<Other>& /*other*/) {}

  T* allocate(size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignmentFor(count));
    if (count * sizeof(T) >= kLargePage) preferLargePages(memory, count * sizeof(T) / kLargePage * kLargePage);
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, size_t count) { ::operator delete(memory, alignmentFor(count)); }
  bool operator==(const LargePageAllocator&) const = default;

 private:
  static std::align_val_t alignmentFor(size_t count) {
    return std::align_val_t{count * sizeof(T) >= kLargePage ? kLargePage : kCacheLine};
  }
};

template <typename T>
using LargeVector = std::vector<T, LargePageAllocator<T>>;

}  // namespace skewfield
