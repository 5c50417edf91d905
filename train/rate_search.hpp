#pragma once
// Rate control: finding how many bits to spend. A "load" is an error over its limit, so 1 or less passes.

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace skewfield {

/// How one attempt stands beside its limits.
struct Standing {
  double fullness = 0;  ///< as Budget gives it
  double load = 0;
  double bytes = 0;

  bool fits() const { return fullness <= 1; }
  bool met() const { return fits() && load <= 1; }
  /// Whether it fits, and is within this share of whichever limit binds.
  bool landed(double share) const { return fits() && (fullness > share || (load <= 1 && load > share)); }
  /// Lower is better.
  std::tuple<double, double, double> rank() const {
    return {std::max(1.0, fullness), std::isnan(load) ? HUGE_VAL : std::max(1.0, load), bytes};
  }
};

/// Keeps the smallest attempt that meets its limits; failing that the most exact that fits; failing that the smallest.
template <typename Attempt>
struct BestSoFar {
  std::optional<Attempt> attempt;
  Standing standing;

  /// True if it is now the best.
  bool offer(Attempt other, const Standing& its) {
    if (attempt && !(its.rank() < standing.rank())) return false;
    attempt = std::move(other);
    standing = its;
    return true;
  }
};

/// One step of rate control, on the assumption that error and size are powers of a fit's fineness. A fit that goes on
/// learning between its measurements takes these steps itself, since no bracket around the answer would last.
struct Steering {
  double errorPower;
  double sizePower;
  double most;  ///< the largest factor, either way

  /// The factor on the fineness that should bring the load to 1, or else use up the room, as Budget gives that.
  double factor(double load, double room = HUGE_VAL) const {
    return std::clamp(std::min(std::pow(load, errorPower), std::pow(room, sizePower)), 1 / most, most);
  }
};

/// Finds the fewest levels of quantisation that pass, by the secant method on logarithms, kept within a bracket. Its
/// loads are of squared errors.
struct RateSearch {
  double fewest;
  double most;
  double closeEnough = 0.98;  ///< a load between this and 1 ends the search

  /// The last call of `loadAt` is for the result. Nothing if not even the most levels pass.
  std::optional<double> run(double firstLevels, const std::function<double(double levels)>& loadAt) const;
};

}  // namespace skewfield
