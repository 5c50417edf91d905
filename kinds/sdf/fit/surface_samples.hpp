#pragma once

#include <vector>

#include "core/mesh/shape.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {

/// Samples that hold a field's zero set to a surface. The surface is cut into strata with one sample in each, drawn
/// afresh every time. Strata are split where the loss is high, so the samples gather where terms will.
class SurfaceSamples {
 public:
  /// `error` is the mean that the fit aims at, in unit lengths.
  SurfaceSamples(const Shape& shape, float error, uint64_t seed);

  /// `stiffness` is the weight of the whole surface, for a mean error of `stage`. There will be at least about `least`
  /// strata.
  std::vector<WeightedResidual> draw(const Evaluator& field, float stage, double stiffness, size_t least);

 private:
  /// A stretch of Shape::surfacePoint's shares. Its samples have weights for a stiffness and a width of 1.
  struct Stratum {
    double start = 0, width = 0;
    WeightedResidual surface{};
    WeightedResidual core{};  ///< in the middle of a thin wall or gap, or with no weight
    bool drawn = false;
  };

  /// What the weight of a wall is multiplied by, which is over 1 if it is a rod.
  float rodWeight(const Vec3f& middle, const Vec3f& normal, float thickness, Random& random) const;
  /// A thickness to treat a wedge as having, signed as for ThinParts::Core, or 0.
  float wedgeAt(const SurfacePoint& point, Random& random) const;
  void drawMissing(const Evaluator& field);
  void drawRun(const Evaluator& field, std::span<Stratum> strata, Random random) const;
  void split(double stiffness, size_t least);

  const Shape& shape_;
  float error_, stage_ = 0;
  double stiffness_ = 0;
  uint64_t seed_, draws_ = 0;
  std::vector<Stratum> strata_;
};

}  // namespace skewfield
