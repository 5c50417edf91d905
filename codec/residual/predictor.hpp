#pragma once
// The residual coder that voxels and pixels share. A value is predicted by a weighted sum of its decoded neighbours,
// the taps, and then corrected by whole quantisation steps. Values are in ticks, a fixed fraction of a step, so
// decoding is all in integers. Only the taps and the entropy contexts differ between 2D and 3D.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

namespace skewfield {

/// The fixed-point formats of one residual codec.
struct Predictor {
  int weightBits;  ///< after the binary point
  int32_t maxWeight, maxTicks;

  /// Rounded to the nearest tick.
  constexpr int64_t predict(const int32_t* weights, const int32_t* taps, int count) const {
    int64_t sum = int64_t{1} << (weightBits - 1);
    for (int tap = 0; tap < count; ++tap) sum += int64_t{weights[tap]} * taps[tap];
    return sum >> weightBits;
  }

  constexpr int32_t reconstruct(int64_t prediction, int64_t steps, int32_t ticksPerStep) const {
    return static_cast<int32_t>(std::clamp<int64_t>(prediction + steps * ticksPerStep, -maxTicks, maxTicks));
  }

  /// Each rounding error is carried to the next weight. That keeps their sum, which matters most.
  void roundWeights(std::span<const double> real, int32_t* weights) const {
    double carried = 0;
    for (size_t tap = 0; tap < real.size(); ++tap) {
      const double scaled = std::ldexp(real[tap], weightBits);
      weights[tap] = static_cast<int32_t>(std::fmin(std::fmax(std::rint(scaled + carried), -maxWeight), maxWeight));
      carried += scaled - weights[tap];
    }
  }
};

/// Rounds toward zero by a share of a step, which adds a little error and saves more than its worth in bytes.
class DeadZoneQuantiser {
 public:
  /// Rounds to the nearest.
  DeadZoneQuantiser() = default;
  /// The dead zone narrows as far as it must to keep every error within `maxError`.
  DeadZoneQuantiser(double step, double maxError, double deadZone)
      : rounding_(0.5 - std::clamp(maxError / step - 0.5, 0.0, deadZone)) {}

  int32_t operator()(double steps) const {
    constexpr double kMaxSteps = 1e9;
    return static_cast<int32_t>(std::clamp(steps + std::copysign(rounding_, steps), -kMaxSteps, kMaxSteps));
  }

 private:
  double rounding_ = 0.5;
};

}  // namespace skewfield
