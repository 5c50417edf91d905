#pragma once
// Half precision for the emulator, with IEEE rounding and no implicit conversions.

#include <Imath/half.h>

struct __half {
  uint16_t bits;
};

inline __half __float2half(float value) { return {imath_float_to_half(value)}; }
inline float __half2float(__half value) { return imath_half_to_float(value.bits); }
