#pragma once
// All that comes before the texels of a 3D texture with one level.

#include <string>

#include "core/base/vec3.hpp"

namespace skewfield::io {

struct Texel {
  uint32_t channels = 1;  ///< 1, 2 or 4 in a texture
  bool half = false;      ///< or else whole floats

  uint32_t numberBytes() const { return half ? 2 : 4; }
  uint32_t bytes() const { return channels * numberBytes(); }
};

/// `bounds` is kept as the value of the key "skewfield.bounds".
std::string ktx2Header(const Vec3i& size, const Texel& texel, std::string_view bounds);
std::string ddsHeader(const Vec3i& size, const Texel& texel);

}  // namespace skewfield::io
