#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/lattice/cell.hpp"

namespace skewfield {

/// What a fit may spend. Zero is no limit, so no limit that was set ever falls to zero.
struct Budget {
  size_t maxBytes = 0;  ///< wins over any bound on the error, where both cannot be met
  double seconds = 0;
  long steps = 0;

  bool limitsTraining() const { return seconds > 0 || steps > 0; }
  /// The share that is used of the time or of the steps, whichever is more.
  double spent(double secondsTaken, long stepsTaken) const {
    return std::max(seconds > 0 ? secondsTaken / seconds : 0,
                    steps > 0 ? static_cast<double>(stepsTaken) / static_cast<double>(steps) : 0);
  }
  /// The share of the size that a file takes.
  double fullness(double bytes) const { return maxBytes > 0 ? bytes / static_cast<double>(maxBytes) : 0; }
  /// How many times larger a file may be.
  double room(double bytes) const { return 1 / fullness(bytes + 1); }

  /// A share of what is left once `used` is taken away.
  Budget part(double share, const Budget& used) const {
    constexpr double kLeastSeconds = 1e-9;
    const auto partOf = [share]<typename T>(T whole, T taken, double least) {
      return whole == 0 ? whole : static_cast<T>(std::max(least, share * (1.0 * whole - 1.0 * taken)));
    };
    return {partOf(maxBytes, used.maxBytes, 1), partOf(seconds, used.seconds, kLeastSeconds),
            partOf(steps, used.steps, 1)};
  }
  Budget less(size_t bytes) const { return part(1, {bytes}); }
};

/// A sum of box splines, or tables that are blended linearly and a perceptron.
enum class Basis { Smooth, Linear };

/// What the options of a fit give every kind, beside its bounds on the error.
struct FitSettings {
  Budget budget;
  Lattice lattice = Lattice::Simplex;
  uint64_t seed = 0;
};

}  // namespace skewfield
