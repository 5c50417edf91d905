#pragma once

#include "core/spline/packed_splines.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {

/// The sweeps that find a density field's terms, on the levels from `top` to the finest.
class DensityTerms {
 public:
  /// `alongRays` says that errors are judged in pictures, where those of a wide term add up along each ray.
  DensityTerms(const Backend& backend, int top, bool alongRays) : descent_(backend), top_(top), alongRays_(alongRays) {}

  void setSamples(std::span<const WeightedResidual> samples, float usualWeight);
  /// One of `sweeps` on the same samples, with free values. If `fromNothing`, each brings in one more level.
  void relax(int sweep, int sweeps, bool fromNothing);
  /// Leaves every level rounded. Unless `afresh`, it keeps their steps and works on the busy levels alone.
  void round(bool afresh);

  SplineField field() const { return descent_.field(); }
  /// In quanta.
  int finestStep() const { return steps_[kFinestSplineLevel]; }

 private:
  /// How many times more a level's error counts than the loss says.
  float gainOf(int level) const;
  float ridgeOf(int level) const;
  void relaxLevel(int level, float done, float overshoot);
  void roundLevel(int level);
  int stepFor(int level) const;

  SplineDescent descent_;
  int top_;
  bool alongRays_;
  float usualWeight_ = 1;
  std::array<int, kSplineLevels> steps_{};
};

}  // namespace skewfield
