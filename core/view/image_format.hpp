#pragma once

#include <cstddef>
#include <cstdint>

namespace skewfield {

constexpr int kLargestImageSide = 131072;

/// Whole numbers are read as 0 to 1 and taken to be sRGB; floats are linear light.
enum class Depth : uint8_t { Byte, Short, Half, Float };
inline int bytesOf(Depth depth) { return depth == Depth::Byte ? 1 : depth == Depth::Float ? 4 : 2; }

/// A pixel's numbers are its colours, then any alpha.
struct ImageFormat {
  int width = 0, height = 0;
  int colours = 3;  ///< 1 or 3
  bool alpha = false, premultiplied = false;
  Depth depth = Depth::Byte;

  int channels() const { return colours + (alpha ? 1 : 0); }
  size_t rowNumbers() const { return static_cast<size_t>(width) * channels(); }
  bool isFloat() const { return depth >= Depth::Half; }
  /// The whole number that stands for 1.
  float white() const { return depth == Depth::Byte ? 255 : 65535; }
};

}  // namespace skewfield
