#pragma once

#include "core/field/query_backend.hpp"
#include "core/spline/node_table.hpp"
#include "core/voxels/placement.hpp"
#include "kinds/volume/model/density_field.hpp"

namespace skewfield {

/// A density field in the world, ready for queries. Safe to call from many threads.
class PlacedDensity {
 public:
  /// The field must have nothing left to inherit. It is not needed afterwards.
  PlacedDensity(const DensityField& field, const Placement& placement);

  const DensityLattice& lattice() const { return lattice_; }
  const DensityCurve& curve() const { return curve_; }
  const Placement& placement() const { return placement_; }
  NodeTableView nodes() const { return nodes_.view(); }
  size_t bytes() const { return nodes_.bytes(); }
  /// In the world. It holds all of the density.
  Box3d bounds() const;
  /// Adds `weight` times the density to each value, and the same of its gradient to any gradients. `evaluate` reads its
  /// nodes.
  template <typename Real>
  void addTo(double weight, const NodeEvaluator& evaluate, std::span<const Vec3<Real>> points, std::span<Real> values,
             std::span<Vec3<Real>> gradients) const;
  /// Calls `use` with the corners, in the world, of each of some small skewed boxes that together hold all the density.
  void forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const;
  /// Divides a box into cells, x changing fastest, and returns a density that is not passed in each.
  std::vector<float> upperBounds(const Box3d& box, const Vec3i& cells) const;

 private:
  /// How the index changes along each of the world's axes.
  std::array<Vec3d, 3> indexSlopesAt(const Vec3d& world) const;
  std::array<Vec3d, 8> cornersOf(const Vec3i& node, int margin) const;

  DensityLattice lattice_;
  DensityCurve curve_;
  Box3d indexBounds_;
  Placement placement_;
  std::array<Vec3d, 3> indexSlopes_;  ///< everywhere, unless the grid is a frustum
  NodeTable nodes_;
};

}  // namespace skewfield
