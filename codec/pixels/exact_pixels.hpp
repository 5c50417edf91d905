#pragma once
// The numbers of a tile that are kept exactly, such as a depth pass's sky. They mostly lie in regions of one value.

#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace skewfield {

/// Zero for a number that is not kept, and otherwise a float's bits under a leading one.
using ExactPixel = uint64_t;
inline ExactPixel exactPixelOf(float value) { return uint64_t{1} << 32 | std::bit_cast<uint32_t>(value); }
inline float valueOf(ExactPixel pixel) { return std::bit_cast<float>(static_cast<uint32_t>(pixel)); }

/// By colour, and then row by row.
using ExactPlanes = std::vector<std::vector<ExactPixel>>;

std::string encodeExactPixels(ExactPlanes planes, int width);
ExactPlanes decodeExactPixels(std::string_view bytes, int colours, int width, int height);

}  // namespace skewfield
