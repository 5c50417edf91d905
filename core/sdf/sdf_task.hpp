#pragma once

#include <vector>

#include "core/sdf/shape.hpp"
#include "core/sdf/surface_error.hpp"
#include "core/train/task.hpp"

namespace skewfield {

/// Fits a shape's signed distance. The coarse levels cover the whole domain; each finer one has vertices only
/// where the surface is not yet good enough, so it can leave nothing stray in empty space.
class SdfTask final : public Task {
 public:
  SdfTask(const Shape& shape, Lattice lattice, uint64_t seed);

  /// A mean surface error, as a share of the diagonal, in the units of `error`.
  double outputError(double surfaceError) const;

  Field initialField() override;
  std::optional<Level> finerLevel(const Field& field, const Evaluator& evaluator, double error) override;
  bool focus(double error) override;
  size_t chunksFor(const Field& field) const override;
  Samples chunk(size_t index) override;
  double error(const Evaluator& evaluator) const override;
  float toleranceRatio() const override;

 private:
  struct Sample {
    Vec3f position;
    float distance;
  };

  Level fullLevel(size_t index) const;
  std::vector<Sample> aroundSurface(size_t count, float nearest, float farthest, uint64_t stream) const;
  std::vector<Sample> inSkin(size_t index);
  std::vector<Sample> throughoutDomain(size_t count, uint64_t stream) const;

  const Shape& shape_;
  Lattice lattice_;
  uint64_t seed_;
  SurfaceGauge gauge_;
  /// Most samples lie within this distance of the surface. If it were not well above the field's error, the field
  /// would do best by going flat there.
  float skin_ = 0;
  /// Samples away from the surface are slow to make and few are needed, so later chunks reuse these.
  std::vector<std::vector<Sample>> distantSamples_;
  /// Likewise while the field is coarse.
  std::vector<std::vector<Sample>> thickSkinSamples_;
};

}  // namespace skewfield
