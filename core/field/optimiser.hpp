#pragma once
// The loss and the update of one parameter, as every Backend must compute them.

#include <cmath>
#include <cstdint>

#include "core/base/portable.hpp"
#include "core/lattice/hashing.hpp"

namespace skewfield {

/// The slope of Huber's loss: quadratic within the tolerance and absolute beyond it.
SKEWFIELD_PORTABLE float lossDerivative(float error, float weight, float tolerance) {
  return weight * fminf(fmaxf(error / tolerance, -1.0F), 1.0F);
}

/// How one step changes one group of parameters.
struct GroupUpdate {
  float learningRate = 0;
  float step = 1;         ///< the quantisation step
  float penalty = 0;      ///< the weight of the rate estimate log(1 + |value| / step) in the loss
  float frozenShare = 0;  ///< this share of the group is rounded and held, while the rest makes up for it
  bool waits = false;     ///< the group is left as it is, and its gradient goes on adding up
};

constexpr float kMomentumDecay = 0.9F;
constexpr float kVarianceDecay = 0.99F;
constexpr float kMaxShrink = 0.25F;
// Moments that decayed into the denormal range would slow a CPU a hundredfold.
constexpr float kMinMomentum = 1e-25F;
constexpr float kMinVariance = 1e-30F;

/// Adam's correction for moments that start at zero.
struct MomentScales {
  float momentum = 1, variance = 1;

  static MomentScales afterSteps(int steps) {
    const auto scale = [steps](double decay) { return static_cast<float>(1 / (1 - std::pow(decay, steps))); };
    return {scale(kMomentumDecay), scale(kVarianceDecay)};
  }
};

SKEWFIELD_PORTABLE float quantised(float value, float step) { return rintf(value / step) * step; }

/// A fixed number in [0, 1) per parameter: it is frozen once its group's frozen share passes this.
SKEWFIELD_PORTABLE float freezeOrder(uint32_t index) {
  return static_cast<float>(index * keyStride(0) >> 8) * 0x1p-24F;
}

/// Adam (Kingma and Ba, 2015), then the rate penalty as a proximal step, which leaves exact zeros.
SKEWFIELD_PORTABLE void updateParameter(const GroupUpdate& update, MomentScales scales, uint32_t index, float gradient,
                                        float& value, float& momentum, float& variance) {
  momentum = kMomentumDecay * momentum + (1 - kMomentumDecay) * gradient;
  momentum = fabsf(momentum) < kMinMomentum ? 0 : momentum;
  variance = fmaxf(kVarianceDecay * variance + (1 - kVarianceDecay) * gradient * gradient, kMinVariance);
  const float rate = update.learningRate / sqrtf(variance * scales.variance);
  const float moved = value - rate * momentum * scales.momentum;
  // Uncapped, it would wipe out a value that merely has not been sampled lately.
  const float shrink = fminf(rate * update.penalty / (update.step + fabsf(value)), kMaxShrink * update.learningRate);
  const float learned = copysignf(fmaxf(fabsf(moved) - shrink, 0.0F), moved);
  value = freezeOrder(index) < update.frozenShare ? quantised(value, update.step) : learned;
}

}  // namespace skewfield
