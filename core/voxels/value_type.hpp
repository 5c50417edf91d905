#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

namespace skewfield {

enum class Scalar : uint8_t { Mask, Bool, Int32, Int64, Float, Double };

/// A voxel's value as its bytes, so that any type and any NaN can be carried exactly.
using Value = std::string;

struct ValueType {
  Scalar scalar = Scalar::Float;
  int components = 1;  ///< 1 or 3
  bool half = false;   ///< its values are all of half precision

  bool isReal() const { return scalar == Scalar::Float || scalar == Scalar::Double; }
  size_t scalarBytes() const {
    return scalar <= Scalar::Bool ? 1 : scalar == Scalar::Int32 || scalar == Scalar::Float ? 4 : 8;
  }
  size_t bytes() const { return scalarBytes() * components; }
  /// As OpenVDB calls it.
  std::string name() const;

  double get(const char* value, int component = 0) const {
    value += component * scalarBytes();
    const auto read = [value](auto number) {
      std::memcpy(&number, value, sizeof number);
      return static_cast<double>(number);
    };
    if (scalar == Scalar::Float) return read(0.0F);
    return scalar == Scalar::Double  ? read(0.0)
           : scalar == Scalar::Int32 ? read(int32_t{})
           : scalar == Scalar::Int64 ? read(int64_t{})
                                     : read(uint8_t{});
  }
  /// For real types only, as are the next two.
  void set(char* value, int component, double number) const {
    const auto single = static_cast<float>(number);
    scalar == Scalar::Float ? std::memcpy(value + component * sizeof single, &single, sizeof single)
                            : std::memcpy(value + component * sizeof number, &number, sizeof number);
  }
  /// The nearest number that a file of this type holds.
  double rounded(double number) const {
    if (!half) return scalar == Scalar::Float ? static_cast<float>(number) : number;
    // Adding a number whose last place is the half's makes the processor do the rounding.
    constexpr uint64_t kExponent = uint64_t{0x7ff} << 52;
    const double shift =
        std::max(std::bit_cast<double>(std::bit_cast<uint64_t>(number) & kExponent), 0x1p-14) * 0x1.8p42;
    return number + shift - shift;
  }
  /// A bound on what `rounded` does to numbers up to this size.
  double roundingError(double size) const;
};

}  // namespace skewfield
