#pragma once
// An image is stored in tiles that decode alone.

#include <algorithm>
#include <array>
#include <optional>

#include <vector>
#include "core/view/image_format.hpp"
#include "core/view/image_tags.hpp"

namespace skewfield {

constexpr int kImageTileSide = 1024;

struct ImageHeader {
  ImageFormat format;
  int orientation = 1;      ///< as EXIF numbers it
  float peak = 1;           ///< the colour that errors are measured against
  float low = 0, high = 1;  ///< the range of the colours, but for those that are kept exactly
  ImageTags tags;

  Turn turn() const { return {orientation, format.width, format.height}; }
  /// What a viewer shows, counted from the first of the turned pixels.
  Rect picture() const { return tags.windows ? tags.windows->asStored(tags.windows->display) : turn().shown(); }

  /// Tiles are as equal as can be, so that none is a sliver.
  static int tilesIn(int pixels) { return (pixels + kImageTileSide - 1) / kImageTileSide; }
  static int tileStart(int pixels, int tile) { return static_cast<int>(int64_t{pixels} * tile / tilesIn(pixels)); }
  static int tileLength(int pixels, int tile) { return tileStart(pixels, tile + 1) - tileStart(pixels, tile); }
};

/// A tile's numbers, a channel at a time, in the image's own units.
struct Planes {
  int width = 0, height = 0;
  std::vector<std::vector<float>> channels;

  size_t pixels() const { return static_cast<size_t>(width) * height; }
};

/// Between colours and the channels that are coded: brightness and two colour differences, at right angles, so that
/// squared errors carry over. The matrix is by channel, then by colour.
constexpr float kOutputsOfColours[3][3] = {
    {0.57735027F, 0.57735027F, 0.57735027F}, {0.70710678F, 0, -0.70710678F}, {-0.40824829F, 0.81649658F, -0.40824829F}};

/// A colour as a file of the image's depth would hold it.
float storedColour(const ImageHeader& header, float value);

}  // namespace skewfield
