#pragma once
// An image is stored in tiles, each a 2D field, a residual, or their sum.

#include <algorithm>
#include <array>
#include <optional>

#include "core/field/backend.hpp"
#include "core/view/image_format.hpp"

namespace skewfield {

constexpr int kImageTileSide = 1024;

struct ImageHeader {
  ImageFormat format;
  int orientation = 1;      ///< as EXIF numbers it
  float peak = 1;           ///< the colour that errors are measured against, and a field's unit
  float low = 0, high = 1;  ///< the range of the colours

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

/// One channel's corrections. Each pixel is predicted from its earlier neighbours and from the channel before, then
/// corrected by whole steps, all in integers.
struct PlaneResidual {
  static constexpr int kTaps = 8, kWeightBits = 8;
  static constexpr int32_t kMostWeight = 1 << 11, kMostTicks = 1 << 29;
  using Taps = std::array<int32_t, kTaps>;

  float tick = 0;            ///< in the image's units
  int32_t ticksPerStep = 1;  ///< 1 where values must come out exact
  Taps weights{};
  std::vector<int32_t> steps;
};

struct PackedTile {
  std::optional<Field> field;
  std::vector<PlaneResidual> colours;  ///< one per colour, or none
  std::optional<PlaneResidual> alpha;
};

/// Left, above, above left and above right in `own`; then here, left, above and above left in `earlier`, if any.
template <typename T>
std::array<T, PlaneResidual::kTaps> tapsAt(const T* own, const T* earlier, int x, int y, int width) {
  const ptrdiff_t here = ptrdiff_t{y} * width + x;
  if (here == 0) return {};
  const ptrdiff_t left = x > 0 ? here - 1 : here - width, above = y > 0 ? here - width : left;
  const ptrdiff_t corner = x > 0 && y > 0 ? above - 1 : above, ahead = y > 0 && x + 1 < width ? above + 1 : above;
  if (earlier == nullptr) return {own[left], own[above], own[corner], own[ahead]};
  return {own[left],     own[above],    own[corner],    own[ahead],
          earlier[here], earlier[left], earlier[above], earlier[corner]};
}

/// Returns each pixel's ticks. `correct(index, forecast)` gives the steps by which a pixel differs from its forecast.
template <typename Correct>
std::vector<int32_t> walkPlane(const PlaneResidual& residual, const int32_t* earlier, int width, int height,
                               Correct correct) {
  std::vector<int32_t> ticks(static_cast<size_t>(width) * height);
  size_t index = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, ++index) {
      const PlaneResidual::Taps taps = tapsAt(ticks.data(), earlier, x, y, width);
      int64_t sum = 1 << (PlaneResidual::kWeightBits - 1);
      for (int tap = 0; tap < PlaneResidual::kTaps; ++tap) sum += int64_t{residual.weights[tap]} * taps[tap];
      const int64_t forecast = sum >> PlaneResidual::kWeightBits;
      ticks[index] =
          static_cast<int32_t>(std::clamp<int64_t>(forecast + int64_t{correct(index, forecast)} * residual.ticksPerStep,
                                                   -PlaneResidual::kMostTicks, PlaneResidual::kMostTicks));
    }
  }
  return ticks;
}

/// Between colours and a field's outputs: brightness and two colour differences, at right angles, so that squared
/// errors carry over. The matrix is by output, then by colour.
constexpr float kOutputsOfColours[3][3] = {
    {0.57735027F, 0.57735027F, 0.57735027F}, {0.70710678F, 0, -0.70710678F}, {-0.40824829F, 0.81649658F, -0.40824829F}};
constexpr float kOutputPerPeak = 2;

/// Appends a pixel's place in its tile's field.
inline void addPixelPosition(std::vector<float>& positions, size_t index, int width) {
  const size_t row = index / width;
  positions.push_back(static_cast<float>(index % width) / kImageTileSide);
  positions.push_back(static_cast<float>(row) / kImageTileSide);
}

/// The colours that a field gives; zeros if there is none.
Planes fieldColours(const ImageHeader& header, const std::optional<Field>& field, int width, int height,
                    const Backend& backend);
/// A colour as a file of the image's depth would hold it.
float storedColour(const ImageHeader& header, float value);
Planes unpackTile(const ImageHeader& header, const PackedTile& tile, int width, int height, const Backend& backend);

}  // namespace skewfield
