#include "kinds/image/model/image_tile.hpp"

#include "core/voxels/value_type.hpp"

namespace skewfield {

float storedColour(const ImageHeader& header, float value) {
  const ImageFormat& format = header.format;
  value = value > header.low ? std::min(value, header.high) : header.low;
  if (format.isFloat()) return static_cast<float>(ValueType{.half = format.depth == Depth::Half}.rounded(value));
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative, and lround is a slow call
  return static_cast<float>(static_cast<int>(value * format.white() + 0.5F)) / format.white();
}

}  // namespace skewfield
