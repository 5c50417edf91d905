#pragma once

#include "core/train/task.hpp"
#include "kinds/sdf/fit/sdf_sampler.hpp"
#include "kinds/sdf/fit/surface_error.hpp"

namespace skewfield {

/// Fits a shape's signed distance. The coarse levels cover the whole domain; each finer one has vertices only
/// where the surface is not yet good enough, so it can leave nothing stray in empty space.
class SdfTask final : public Task {
 public:
  /// `shell` is only recorded in the file; the shape already has it.
  SdfTask(const Shape& shape, double shell, Lattice lattice, uint64_t seed);

  /// The whole file for a quantised field.
  std::string encode(const Field& field) const;

  /// A mean surface error, as a share of the diagonal, in the units of `error`.
  double outputError(double surfaceError) const;

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(const Field& field, const Evaluator& evaluator, double error) override;
  size_t chunksFor(const Field& field) const override;
  Samples chunk(size_t index) override { return sampler_.chunk(index); }
  double error(const Evaluator& evaluator) const override;
  Tuning tuning(const Field& field) const override;
  size_t codedSize(const Field& field) const override { return encode(field).size(); }

 private:
  Level fullLevel(size_t index) const;
  size_t bandChunksFor(const Field& field) const;

  const Shape& shape_;
  double shell_;
  std::vector<Vec3f> anchors_;
  Lattice lattice_;
  uint64_t seed_;
  SdfSampler sampler_;
  SurfaceErrorMeter errorMeter_;
};

}  // namespace skewfield
