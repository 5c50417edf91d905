#pragma once

#include <functional>
#include <optional>

namespace skewfield {

/// Looks for the fewest levels of quantisation that keep within a limit. A "load" is a squared error over its limit.
struct LevelSearch {
  double fewest, most;
  double closeEnough = 0.98;  ///< a load between this and 1 ends the search

  /// The last call of `loadAt` is for the result. Nothing if not even the most levels pass.
  std::optional<double> run(double firstLevels, const std::function<double(double levels)>& loadAt) const;
};

}  // namespace skewfield
