#pragma once

#include "core/base/portable.hpp"

namespace skewfield {

/// What stereo has found of one photo: one over the depth, which is linear across a plane, at the centres of a coarse
/// grid's cells. It is 0 where that is not known.
struct DepthGrid {
  static constexpr int kSide = 32;

  float nearness[kSide][kSide] = {};

  /// At a place in the photo, as shares of its sides.
  SKEWFIELD_PORTABLE float at(float across, float down) const {
    const float x = across * kSide - 0.5F, y = down * kSide - 0.5F;
    const auto cellOf = [](float place) { return place < kSide - 2 ? static_cast<int>(place) : kSide - 2; };
    const int left = cellOf(x), top = cellOf(y);
    const float *upper = &nearness[top][left], *lower = &nearness[top + 1][left];
    if (upper[0] == 0 || upper[1] == 0 || lower[0] == 0 || lower[1] == 0) return 0;
    const float first = upper[0] + (upper[1] - upper[0]) * (x - static_cast<float>(left)),
                second = lower[0] + (lower[1] - lower[0]) * (x - static_cast<float>(left));
    return first + (second - first) * (y - static_cast<float>(top));
  }
};

}  // namespace skewfield
