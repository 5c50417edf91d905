#pragma once

#include "core/spline/node_table.hpp"
#include "kinds/volume/model/placed_density.hpp"

namespace skewfield {

/// Its places are a NodeTable's.
class SplineDensity final : public PlacedDensity {
 public:
  /// The field must have nothing left to inherit. It is not needed afterwards.
  SplineDensity(const DensityField& field, const Placement& placement);

  NodeTableView nodes() const { return nodes_.view(); }
  size_t bytes() const { return nodes_.bytes(); }
  NodeEvaluator evaluator(const QueryBackend& backend) const override { return backend.nodeEvaluator(nodes()); }
  void forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const override;

 private:
  void forPeaks(const std::function<void(const Box3d&, float)>& use) const override;
  std::array<Vec3d, 8> cornersOf(const Vec3i& node, int margin) const;

  NodeTable nodes_;
};

}  // namespace skewfield
