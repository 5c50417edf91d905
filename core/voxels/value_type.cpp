#include "core/voxels/value_type.hpp"

#include <algorithm>
#include <cmath>

namespace skewfield {

std::string ValueType::name() const {
  constexpr const char* kScalars[] = {"mask", "bool", "int32", "int64", "float", "double"};
  if (components == 1) return kScalars[static_cast<int>(scalar)];
  return scalar == Scalar::Float ? "vec3s" : scalar == Scalar::Double ? "vec3d" : "vec3i";
}

double ValueType::roundingError(double size) const {
  return half                      ? std::max(size, 0x1p-14) * 0x1p-11
         : scalar == Scalar::Float ? std::max(size, 0x1p-126) * 0x1p-24
                                   : size * 0x1p-51;
}

}  // namespace skewfield
