#pragma once

#include "kinds/volume/fit/grid_error.hpp"

namespace skewfield {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();
/// In decibels. Other lights and sides than the meter's were measured up to 0.3 lower.
constexpr double kLookMargin = 0.5;

/// What a grid's error must keep to, in the terms of GridError.
struct GridLimits {
  GridTraits traits;
  double rmse = kNoLimit;  ///< on GridError::componentRmse
  double worst = kNoLimit, local = kNoLimit, typical = kNoLimit, surface = kNoLimit, normals = kNoLimit;
  double look = -kNoLimit;

  Measures measures() const { return {std::isfinite(look), std::isfinite(typical), std::isfinite(normals)}; }
  /// Whole numbers that may not be off by one are best kept exactly, with a step for each.
  bool stepsAreWhole() const { return traits.whole && !traits.labels() && worst < 1; }
  /// With every error but the worst allowed to be so many times as large.
  GridLimits scaled(double factor) const {
    return {traits,
            rmse * factor,
            worst,
            local * factor,
            typical * factor,
            surface * factor,
            normals * factor,
            look - 20 * std::log10(factor)};
  }
  /// The largest of the squared errors over their limits, the worst aside.
  double loadOf(const GridError& error) const {
    const auto squared = [](double found, double limit) {
      return found == 0 || limit == kNoLimit ? 0 : std::pow(found / limit, 2);
    };
    return std::max({squared(error.componentRmse, rmse), squared(error.local, local),
                     squared(error.typical.value_or(0), typical), squared(error.surface.value_or(0), surface),
                     squared(error.normals.value_or(0), normals), lookLoadOf(error)});
  }
  double lookLoadOf(const GridError& error) const {
    return error.look && error.worst > 0 ? std::pow(10, (look + kLookMargin - *error.look) / 10) : 0;
  }
};

}  // namespace skewfield
