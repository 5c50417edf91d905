#pragma once

#include <functional>

namespace skewfield {

/// Looks for the coarsest quantisation step that keeps within a limit on the squared error. A step's "load" is its
/// squared error over that limit.
struct StepSearch {
  double finest, coarsest;
  double closeEnough;  ///< a load between this and 1 ends the search
  double resolution;   ///< so does a ratio this small between a step that passes and one that fails
  double minFactor;    ///< the most that one round shrinks the step by
  int rounds;

  struct Result {
    double step;
    bool wasLastTried;  ///< if not, the caller must quantise with it again
  };

  /// The next guess after a step had this load.
  double next(double step, double load) const;
  Result run(double firstStep, const std::function<double(double step, int round)>& loadOf) const;
};

}  // namespace skewfield
