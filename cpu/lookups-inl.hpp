// Reads and adds to a table at many slots. Included once per instruction set by each kernels.cpp.
//
// Tables are read with scalar loads: gather instructions are no faster on AMD processors, and two to four times slower
// on Intel ones.
#if defined(SKEWFIELD_CPU_LOOKUPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SKEWFIELD_CPU_LOOKUPS_INL
#undef SKEWFIELD_CPU_LOOKUPS_INL
#else
#define SKEWFIELD_CPU_LOOKUPS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

#include "cpu/lattice-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {

template <typename T>
HWY_INLINE T readAs(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T, typename... Parts>
HWY_INLINE void writeParts(T* to, Parts... parts) {
  ((std::memcpy(to, &parts, sizeof parts), to += sizeof parts / sizeof(T)), ...);
}

/// As SlotFinder::hashed.
HWY_INLINE Words hashedSlots(Words key, Words shift) {
  return (key ^ hn::ShiftRight<16>(key)) * hn::Set(kWords, kKeyMixer) >> shift;
}

/// Copies `Width` words from each of `Count` slots of a table. Memory operations are the limit, so it reads the slots'
/// numbers in pairs.
template <int Count, int Width, typename T>
HWY_INLINE void copySlots(const T* HWY_RESTRICT table, const uint32_t* HWY_RESTRICT slots, T* HWY_RESTRICT to) {
  using Slot = std::conditional_t<Width == 1, uint32_t, uint64_t>;
#pragma GCC unroll 16
  for (int entry = 0; entry < Count; entry += 2) {
    auto pair = readAs<uint64_t>(slots + entry);
    // These keep the compiler from splitting the load, and from joining the words in the vector units, which are busy.
    asm("" : "+r"(pair));
    const T *first = table + size_t{Width} * static_cast<uint32_t>(pair), *second = table + Width * (pair >> 32);
    if constexpr (Width <= 2) {
      auto one = readAs<Slot>(first), other = readAs<Slot>(second);
      asm("" : "+r"(one), "+r"(other));
      writeParts(to + Width * entry, one, other);
    } else {
      std::copy_n(second, Width, std::copy_n(first, Width, to + Width * entry));
    }
  }
}

/// The reverse, for 8 slots: adds `Width` numbers to each.
template <int Width>
HWY_INLINE void addToSlots(float* HWY_RESTRICT table, const uint32_t* HWY_RESTRICT slots,
                           const float* HWY_RESTRICT from) {
  const hn::CappedTag<float, Width> part;
  // Read ahead: where a load may not pass a store of unknown address, each would wait for the one before.
  size_t own[8];
#pragma GCC unroll 4
  for (int next = 0; next < 8; next += 2) {
    const auto pair = readAs<uint64_t>(slots + next);
    own[next] = static_cast<uint32_t>(pair), own[next + 1] = pair >> 32;
  }
#pragma GCC unroll 8
  for (int next = 0; next < 8; ++next) {
    for (size_t at = 0; at < Width; at += hn::Lanes(part)) {
      float* sum = table + Width * own[next] + at;
      hn::StoreU(hn::LoadU(part, sum) + hn::LoadU(part, from + Width * next + at), part, sum);
    }
  }
}

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
