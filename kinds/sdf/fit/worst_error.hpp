#pragma once

#include <vector>

#include "core/field/backend.hpp"
#include "core/mesh/shape.hpp"
#include "core/spline/spline_field.hpp"

namespace skewfield {

/// A point of the surface that is far from the zero set, or the reverse. Lengths are in units.
struct Deviation {
  Vec3f position;
  float error = 0;
  float trueDistance = 0;  ///< zero on the surface
};

/// Looks for the places where a field's zero set and a surface lie furthest apart, both ways round.
class WorstErrorMeter {
 public:
  /// It tries the shape's landmarks and this many random points.
  WorstErrorMeter(const Shape& shape, size_t points, uint64_t seed);

  /// Those over `least`, worst first, and always the worst. Stray surface is sought near the `suspects` too.
  std::vector<Deviation> measure(const Evaluator& field, std::span<const Vec3f> suspects, float least) const;

 private:
  const Shape& shape_;
  std::vector<Vec3f> marks_, nearby_;
};

/// Where a field's terms peak. Any surface that it should not have is near one of them.
std::vector<Vec3f> peaksOf(const SplineField& field);
std::vector<Vec3f> peaksOf(const Field& field);

}  // namespace skewfield
