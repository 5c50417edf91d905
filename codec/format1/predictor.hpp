#pragma once
// The residual coder that voxels and pixels share. A value is predicted by a weighted sum of its decoded neighbours,
// the taps, and then corrected by whole quantisation steps. Values are in ticks, a fixed fraction of a step, so
// decoding is all in integers. Only the taps and the entropy contexts differ between 2D and 3D.

#include <algorithm>
#include <cstdint>

namespace skewfield {

/// The fixed-point formats of one residual codec.
struct Predictor {
  int weightBits;  ///< after the binary point
  int32_t maxTicks;

  /// Rounded to the nearest tick.
  constexpr int64_t predict(const int32_t* weights, const int32_t* taps, int count) const {
    int64_t sum = int64_t{1} << (weightBits - 1);
    for (int tap = 0; tap < count; ++tap) sum += int64_t{weights[tap]} * taps[tap];
    return sum >> weightBits;
  }

  constexpr int32_t reconstruct(int64_t prediction, int64_t steps, int32_t ticksPerStep) const {
    return static_cast<int32_t>(std::clamp<int64_t>(prediction + steps * ticksPerStep, -maxTicks, maxTicks));
  }
};

}  // namespace skewfield
