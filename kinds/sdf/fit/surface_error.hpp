#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/field/backend.hpp"
#include "core/mesh/shape.hpp"

namespace skewfield {

/// Writes the signed distance of each point; all in a shape's unit coordinates.
using DistanceFunction = std::function<void(std::span<const Vec3f>, std::span<float>)>;

/// From a field whose output is this many times the distance, and which must outlive the result.
DistanceFunction distancesOf(const Evaluator& evaluator, float outputPerUnit = 1);

/// How far a field's zero set lies from a surface. Distances are shares of the bounding-box diagonal.
struct SurfaceError {
  double mean = 0, p99 = 0;
  double meanNoise = 0;      ///< the standard error of the mean
  double slope = 0;          ///< the median length of the gradient; 1 for a true distance
  double normalDegrees = 0;  ///< the mean angle to the surface's normal
};

/// What a fit steers by: the mean, or more if flat faces are paying for ragged edges.
double steeredError(const SurfaceError& error);

/// Measures |f| / |grad f| at fixed random points of a surface. Dividing by the slope keeps a field that has
/// collapsed to zero from scoring well.
class SurfaceErrorMeter {
 public:
  SurfaceErrorMeter(const Shape& shape, size_t points, uint64_t seed);

  /// `exact` says that the values are true distances, which need no slope to be believed.
  SurfaceError measure(const DistanceFunction& distances, bool exact = false) const;

 private:
  bool isCramped(size_t point) const;

  const Shape& shape_;
  float step_, diagonal_;
  std::vector<Vec3f> normals_;
  std::vector<float> slacks_;
  std::vector<Vec3f> stencils_;  ///< per point: itself, then a step each way along each axis
};

/// The share of random points in the domain that get the wrong sign, over 1/128 of the longest side from the surface.
double wrongSignShare(const Shape& shape, const DistanceFunction& distances, size_t points);

}  // namespace skewfield
