#pragma once
// From values to symbols: the encoder's half of a ChannelCode.

#include <bit>

#include "codec/learned/channel_code.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {

/// The finest step that a code can have, over the span of its values. Anything finer must be kept exactly.
constexpr double kFinestStep = 0x1p-27;

/// What a channel's code is made from.
struct CodeRequest {
  Curve shape;  ///< with any number of levels; its phase and steps are ignored
  Range range;
  double maxError = HUGE_VAL;  ///< before any rounding to the values' type
  std::optional<double> anchor;
  bool knotAtOrigin = false;    ///< even with values on both sides, as where fog meets its undershoot
  double mostCorrection = 0.5;  ///< in steps
};

/// The step that holds a value, or the nearest one.
int stepOf(const Curve& curve, double value);
/// A code whose steps cover the range. Over a field, the caller must still set the symbols that occur.
ChannelCode makeCode(const CodeRequest& request);
/// The fewest levels that keep every value within the request's largest error.
double levelsForMaxError(CodeRequest request);

/// From values to places on a curve.
class CurveInverse {
 public:
  explicit CurveInverse(const Curve& curve);

  /// Clamped to the curve.
  int32_t operator()(double value) const {
    const double steps = (value - knots_[0]) * perStep_;
    size_t step = starts_.empty() ? static_cast<size_t>(std::clamp(steps, 0.0, static_cast<double>(knots_.size() - 2)))
                                  : starts_[bucketOf(value)];
    while (step + 2 < knots_.size() && value >= knots_[step + 1]) ++step;
    const double within = (value - knots_[step]) * inverseWidths_[step];
    return static_cast<int32_t>(step << kPlaceBits) +
           static_cast<int32_t>(std::clamp(within, 0.0, kPlacesPerStep - 1.0));
  }

 private:
  /// The top half of a float is a logarithmic scale, on which a power curve's knots are never crowded.
  uint32_t bucketOf(double value) const {
    return std::bit_cast<uint32_t>(static_cast<float>((value - origin_) * perExtent_)) >> 16;
  }

  double origin_, perExtent_, perStep_;
  std::vector<double> knots_, inverseWidths_;
  std::vector<uint16_t> starts_;  ///< for each bucket, a step at or below all of its values; none for a linear curve
};

/// Adds up what is left of each symbol's error after the network's correction.
class BiasMeter {
 public:
  explicit BiasMeter(int symbols) : sums_(symbols), counts_(symbols) {}

  void add(int symbol, uint16_t place, int correction) {
    sums_[symbol] += place - kPlacesPerStep / 2 - correction * (kPlacesPerStep / kCorrectionsPerStep);
    ++counts_[symbol];
  }
  BiasMeter& operator+=(const BiasMeter& other);
  /// Gives the code biases for its commonest symbols.
  void setBiases(ChannelCode& code) const;

 private:
  std::vector<int64_t> sums_, counts_;
};

}  // namespace skewfield
