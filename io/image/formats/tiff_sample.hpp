#pragma once

#include <Imath/half.h>
#include <tiff.h>

#include <cstring>

#include "io/image/formats/decoder.hpp"

namespace skewfield::io {

/// How a file's samples become floats.
struct TiffSample {
  int bits = 8, type = SAMPLEFORMAT_UINT;

  template <typename T>
  static T loaded(const uint8_t* numbers, size_t index) {
    T number;
    std::memcpy(&number, numbers + index * sizeof number, sizeof number);
    return number;
  }
  bool isKnown() const {
    if (type == SAMPLEFORMAT_IEEEFP) return bits == 16 || bits == 32 || bits == 64;
    if (type == SAMPLEFORMAT_INT) return bits == 8 || bits == 16 || bits == 32;
    return (type == SAMPLEFORMAT_UINT || type == SAMPLEFORMAT_VOID) && bits >= 1 && (bits <= 16 || bits == 32);
  }
  /// Signed whole numbers are measurements, not sRGB, and only floats can hold those below zero.
  Depth depth() const {
    if (type == SAMPLEFORMAT_IEEEFP && bits == 16) return Depth::Half;
    if (type == SAMPLEFORMAT_IEEEFP || type == SAMPLEFORMAT_INT) return Depth::Float;
    return bits <= 8 ? Depth::Byte : Depth::Short;
  }
  uint32_t whole(const uint8_t* row, size_t index) const {
    if (bits == 16) return loaded<uint16_t>(row, index);
    uint32_t number = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; ++bit)
      number = number << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    return number;
  }
  float value(const uint8_t* row, size_t index) const {
    if (type == SAMPLEFORMAT_IEEEFP) {
      return bits == 16   ? imath_half_to_float(loaded<uint16_t>(row, index))
             : bits == 32 ? loaded<float>(row, index)
                          : static_cast<float>(loaded<double>(row, index));
    }
    const bool hasSign = type == SAMPLEFORMAT_INT;
    if (bits == 8) return hasSign ? shareOf(loaded<int8_t>(row, index)) : shareOf(row[index]);
    if (bits == 16) return hasSign ? shareOf(loaded<int16_t>(row, index)) : shareOf(loaded<uint16_t>(row, index));
    if (bits == 32) return hasSign ? shareOf(loaded<int32_t>(row, index)) : shareOf(loaded<uint32_t>(row, index));
    return static_cast<float>(whole(row, index)) / static_cast<float>((1 << bits) - 1);
  }
};

}  // namespace skewfield::io
