#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "codec/format1/predictor.hpp"

namespace skewfield {

/// One channel's corrections. Each pixel is predicted from its earlier neighbours and from the channel before, then
/// corrected by whole steps, all in integers.
struct PlaneResidual {
  static constexpr int kTaps = 8;
  static constexpr int kWeightBits = 8;
  static constexpr int32_t kMaxWeight = 1 << 11;
  static constexpr int32_t kMaxTicks = 1 << 29;
  static constexpr Predictor kPredictor{kWeightBits, kMaxTicks};
  using Taps = std::array<int32_t, kTaps>;

  float tick = 0;            ///< in the pixels' own units
  int32_t ticksPerStep = 1;  ///< 1 where values must come out exact
  Taps weights{};
  std::vector<int32_t> steps;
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

/// Returns each pixel's ticks. `correct(index, prediction)` gives the steps by which a pixel differs from its
/// prediction.
template <typename Correct>
std::vector<int32_t> walkPlane(const PlaneResidual& residual, const int32_t* earlier, int width, int height,
                               Correct correct) {
  std::vector<int32_t> ticks(static_cast<size_t>(width) * height);
  size_t index = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, ++index) {
      const PlaneResidual::Taps taps = tapsAt(ticks.data(), earlier, x, y, width);
      const int64_t prediction =
          PlaneResidual::kPredictor.predict(residual.weights.data(), taps.data(), PlaneResidual::kTaps);
      ticks[index] =
          PlaneResidual::kPredictor.reconstruct(prediction, correct(index, prediction), residual.ticksPerStep);
    }
  }
  return ticks;
}

}  // namespace skewfield
