#pragma once

#include "core/base/key_map.hpp"
#include "kinds/volume/model/neural_field.hpp"
#include "kinds/volume/model/placed_density.hpp"

namespace skewfield {

/// Its places are counted in cells.
class NeuralDensity final : public PlacedDensity {
 public:
  /// It must have its field.
  NeuralDensity(NeuralField density, const Placement& placement);

  const std::shared_ptr<const Field>& field() const { return density_.field; }
  size_t bytes() const;
  NodeEvaluator evaluator(const QueryBackend& backend) const override;
  void forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const override;

 private:
  void forPeaks(const std::function<void(const Box3d&, float)>& use) const override;
  bool holds(const Vec3d& place) const;
  /// The field's coordinates.
  std::array<double, 4> pointAt(const Vec3d& place) const;
  void evaluate(const Evaluator& network, std::span<const Vec3d> places, std::span<float> sums,
                std::span<Vec3f> slopes) const;

  NeuralField density_;
  double unitsPerCell_ = kDensityCellSide / lattice().voxelsPerUnit();
  KeyMap<bool> cells_;
};

}  // namespace skewfield
