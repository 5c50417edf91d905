#include "codec/residual/step_search.hpp"

#include <algorithm>
#include <cmath>

namespace skewfield {

double StepSearch::next(double step, double load) const {
  // The squared error grows a little more slowly than the square of the step, as more values round to no correction.
  constexpr double kExponent = 0.6, kMaxFactor = 4;
  return std::min(coarsest,
                  step * std::clamp(std::pow((1 + closeEnough) / 2 / load, kExponent), minFactor, kMaxFactor));
}

StepSearch::Result StepSearch::run(double firstStep, const std::function<double(double, int)>& loadOf) const {
  double step = firstStep, passing = finest, failing = HUGE_VAL;
  for (int round = 0; round < rounds && failing > resolution * passing; ++round) {
    const double load = loadOf(step, round);
    if (load <= 1 && (load > closeEnough || step == coarsest)) return {step, true};
    (load <= 1 ? passing : failing) = step;
    step = next(step, load);
    if (step <= passing || step >= failing) step = std::sqrt(passing * failing);
  }
  return {passing, false};
}

}  // namespace skewfield
