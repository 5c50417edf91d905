#include "core/voxels/value_type.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace skewfield {

std::string ValueType::name() const {
  constexpr const char* kScalars[] = {"mask", "bool", "int32", "int64", "float", "double"};
  if (components == 1) return kScalars[static_cast<int>(scalar)];
  return scalar == Scalar::Float ? "vec3s" : scalar == Scalar::Double ? "vec3d" : "vec3i";
}

double ValueType::rounded(double number) const {
  if (!half) return scalar == Scalar::Float ? static_cast<float>(number) : number;
  // Adding a number whose last place is the half's makes the processor do the rounding.
  constexpr uint64_t kExponent = uint64_t{0x7ff} << 52;
  const double shift = std::max(std::bit_cast<double>(std::bit_cast<uint64_t>(number) & kExponent), 0x1p-14) * 0x1.8p42;
  return number + shift - shift;
}

double ValueType::roundingError(double size) const {
  return half                      ? std::max(size, 0x1p-14) * 0x1p-11
         : scalar == Scalar::Float ? std::max(size, 0x1p-126) * 0x1p-24
                                   : size * 0x1p-51;
}

}  // namespace skewfield
