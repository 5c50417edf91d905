#include "train/rate_search.hpp"

namespace skewfield {
namespace {

/// The load falls as a power of the levels: about 2 for noise. It is measured as the search goes.
constexpr double kUsualPower = 2.1;
/// It is less where most values round to the same symbol.
constexpr double kMinPower = 0.5;
/// It is more where faint values are lost.
constexpr double kMaxPower = 5;
constexpr double kMaxFactor = 8;  ///< the power holds only so far from where it was measured
/// A load can jump, as when a step's edge passes a common value. The search gives up on a jump after these rounds.
constexpr int kRoundsToSettle = 9;
/// A bracket as narrow as this ratio holds a jump, or no gain worth another round.
constexpr double kResolution = 1.004;

}  // namespace

std::optional<double> RateSearch::run(double firstLevels, const std::function<double(double)>& loadAt) const {
  double levels = std::clamp(firstLevels, fewest, std::max(fewest, most)), passing = HUGE_VAL, failing = 0;
  double power = kUsualPower, lastLevels = 0, lastLoad = 0;
  for (int round = 0;; ++round) {
    const double load = loadAt(levels);
    const bool passes = load <= 1;
    (passes ? passing : failing) = levels;
    if (passes && (load >= closeEnough || levels <= fewest)) return levels;
    if (!passes && levels >= most) return std::nullopt;
    if (std::isfinite(passing) && ((round >= kRoundsToSettle && failing > 0) || passing < kResolution * failing)) {
      if (!passes) loadAt(passing);
      return passing;
    }
    const double measured = std::log(lastLoad / load) / std::log(levels / lastLevels);
    if (round > 0 && std::isfinite(measured)) power = std::clamp(measured, kMinPower, kMaxPower);
    lastLevels = levels, lastLoad = load;
    const double factor =
        std::isnan(load) ? kMaxFactor : Steering{1 / power, 1, kMaxFactor}.factor(load / ((1 + closeEnough) / 2));
    // A search that still has nothing that passes takes ever longer strides.
    const double least =
        std::isinf(passing) && round >= kRoundsToSettle / 2 ? 1 + 0.01 * std::exp2(round - kRoundsToSettle / 2.0) : 0;
    levels = std::clamp(levels * std::max(least, factor), fewest, most);
    if (levels >= passing || levels <= failing) levels = std::sqrt(passing * failing);
  }
}

}  // namespace skewfield
