#pragma once

#include "kinds/sdf/fit/thin_parts.hpp"
#include "kinds/sdf/fit/worst_error.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {

/// Heavy samples at the places that a mean hides: a tip that is cut off, stray surface, a hole in a wall, a gap that
/// has closed.
class Pins {
 public:
  /// `maxError` is in unit lengths, or zero for no bound but the usual one.
  Pins(const Shape& shape, float maxError, uint64_t seed);

  /// Pins what is wrong with a field that aims at this mean error. The result is over 1 if the field must not be left
  /// as it is, and grows with the fault.
  double addFor(const Evaluator& evaluator, const SplineField& field, float meanError);
  void appendTo(std::vector<WeightedResidual>& samples, const Evaluator& field) const;

 private:
  struct Pin {
    Vec3f position;
    float target, weight;
  };

  float maxError_;
  WorstErrorMeter meter_;
  ThinParts thinParts_;
  std::vector<Pin> pins_;
  float price_;
};

}  // namespace skewfield
