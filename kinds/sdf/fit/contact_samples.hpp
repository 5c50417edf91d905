#pragma once

#include "kinds/sdf/fit/contact_error.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {

/// Samples that make a field a distance just beside the surface, where a solver reads it. They are drawn afresh every
/// time, and weigh as little as meets the aim.
class ContactSamples {
 public:
  ContactSamples(const Shape& shape, uint64_t seed);

  /// As SpaceSamples::appendTo.
  void appendTo(std::vector<WeightedResidual>& samples, const Evaluator& field, float goal, float stage);

 private:
  const Shape& shape_;
  ContactErrorMeter meter_;
  uint64_t seed_, draws_ = 0;
  double strength_;
};

}  // namespace skewfield
