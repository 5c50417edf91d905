#pragma once

#include "kinds/volume/fit/grid_error.hpp"

namespace skewfield {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();
/// In decibels. Other lights and sides than the meter's were measured up to 0.3 lower.
constexpr double kLookMargin = 0.5;

/// What a grid's error must keep to, in the terms of GridError.
struct GridLimits {
  double rmse = kNoLimit, worst = kNoLimit, typical = kNoLimit;
  double look = -kNoLimit;
  Range ordinary;  ///< the grid's ordinaryRange

  Measures measures() const { return {std::isfinite(look), std::isfinite(typical)}; }
  /// With every error but the worst allowed to be so many times as large.
  GridLimits scaled(double factor) const {
    return {rmse * factor, worst, typical * factor, look - 20 * std::log10(factor), ordinary};
  }
  /// The largest of the squared errors over their limits, the worst aside.
  double loadOf(const GridError& error) const {
    const auto squared = [](double found, double limit) {
      return found == 0 || limit == kNoLimit ? 0 : std::pow(found / limit, 2);
    };
    return std::max({squared(error.rmse, rmse), squared(error.typical.value_or(0), typical),
                     error.look && error.worst > 0 ? std::pow(10, (look + kLookMargin - *error.look) / 10) : 0});
  }
};

}  // namespace skewfield
