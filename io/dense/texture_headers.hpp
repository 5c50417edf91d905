#pragma once
// All that comes before the texels of a 3D texture with one level and one channel, of floats or half floats.

#include <string>

#include "core/base/vec3.hpp"

namespace skewfield::io {

/// `bounds` is kept as the value of the key "skewfield.bounds".
std::string ktx2Header(const Vec3i& size, uint32_t texelBytes, std::string_view bounds);
std::string ddsHeader(const Vec3i& size, uint32_t texelBytes);

}  // namespace skewfield::io
