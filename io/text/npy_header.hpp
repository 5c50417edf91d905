#pragma once

#include <span>
#include <string>

namespace skewfield::io {

constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// All of a .npy file that comes before the numbers, which are little-endian and in C's order. `type` is such as "f4".
std::string npyHeader(std::span<const size_t> shape, std::string_view type);

}  // namespace skewfield::io
