#pragma once

#include "kinds/sdf/fit/sdf_sampler.hpp"
#include "kinds/sdf/fit/surface_error.hpp"
#include "train/task.hpp"

namespace skewfield {

/// Fits a shape's signed distance with the linear blend. The coarse levels cover the whole domain; each finer one has
/// vertices only where the surface is not yet good enough, so it can leave nothing stray in empty space.
class SdfTask final : public Task {
 public:
  SdfTask(const Shape& shape, Lattice lattice, uint64_t seed);

  /// A mean surface error, as a share of the diagonal, in the units of `error`.
  double outputError(double surfaceError) const;

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(const Field& field, const Evaluator& evaluator, double error) override;
  size_t chunksFor(const Field& field) const override;
  Samples chunk(size_t index) override { return sampler_.chunk(index); }
  double error(const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override;

 private:
  Level fullLevel(size_t index) const;
  size_t bandChunksFor(const Field& field) const;

  const Shape& shape_;
  Lattice lattice_;
  uint64_t seed_;
  SdfSampler sampler_;
  SurfaceErrorMeter errorMeter_;
};

}  // namespace skewfield
