#pragma once

#include "kinds/sdf/fit/sdf_sampler.hpp"
#include "kinds/sdf/fit/spline_fit.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "kinds/sdf/fit/worst_error.hpp"
#include "train/task.hpp"

namespace skewfield {

/// Fits a shape's signed distance with the linear blend. The coarse levels cover the whole domain; each finer one has
/// vertices only where the surface is not yet good enough, so it can leave nothing stray in empty space.
class SdfTask final : public Task {
 public:
  SdfTask(const Shape& shape, const SurfaceLimits& limits, Lattice lattice, uint64_t seed);

  /// The error at which the field is just within its limits.
  double goal() const { return outputError(limits_.mean); }

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  std::optional<Field> widened(const Field& field) const override;
  bool focus(const Field& field, const Evaluator& evaluator, double error) override;
  size_t chunksFor(const Field& field) const override;
  Samples chunk(size_t index) override { return sampler_.chunk(index); }
  double error(const Field& field, const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override;

 private:
  /// A mean surface error, as a share of the diagonal, in the units of `error`.
  double outputError(double surfaceError) const;
  double meanErrorOf(const Evaluator& evaluator) const;
  /// Those over a share of the bound, worst first. None if there is no bound, or the mean is still far from its goal.
  std::vector<Deviation> deviationsOf(const Field& field, const Evaluator& evaluator, double meanError) const;
  Level fullLevel(size_t index) const;
  size_t bandChunksFor(const Field& field) const;

  const Shape& shape_;
  SurfaceLimits limits_;
  Lattice lattice_;
  uint64_t seed_;
  SdfSampler sampler_;
  SurfaceErrorMeter errorMeter_;
  std::optional<WorstErrorMeter> worstMeter_;
  std::vector<Vec3f> pinned_;  ///< by the latest focus
};

}  // namespace skewfield
