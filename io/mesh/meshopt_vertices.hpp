#pragma once

#include <string>
#include <string_view>

namespace skewfield::io {

/// The first byte of a stream in version 1 of meshoptimizer's vertex codec, which its releases before 0.23 cannot read.
constexpr char kMeshoptVertices1 = '\xa1';

/// Such a stream, as KHR_meshopt_compression specifies it. The stride is a multiple of 4, from 4 to 256.
std::string decodeMeshoptVertices1(std::string_view stream, size_t count, size_t stride);

}  // namespace skewfield::io
