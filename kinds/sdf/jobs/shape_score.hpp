#pragma once

#include "jobs/job.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// A model's distances in the unit coordinates of a shape, which may have other bounds than it was fitted to.
class ModelInFrame final : public Evaluator {
 public:
  ModelInFrame(const SdfModel& model, const Backend& backend, const UnitFrame& frame)
      : sdf_(model, backend), frame_(frame) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override;
  Vec3f fromModel(const Vec3f& point) const {
    return frame_.toUnit(sdf_.frame().toWorld(point.as<double>())).as<float>();
  }

 private:
  Sdf sdf_;
  UnitFrame frame_;
};

/// Measures a model on points that no fit saw. `goal` is the mean error that excuses what is thinner, or zero for the
/// one measured.
ShapeScore scoreShape(const SdfModel& model, const Shape& shape, double goal, const Backend& backend);
/// Names a thin wall, a part or a gap that the model does not have, or is empty.
std::string lostPartOf(const ShapeScore& score, double goal);

}  // namespace skewfield
