#pragma once

#include "core/field/query_backend.hpp"
#include "core/voxels/placement.hpp"
#include "kinds/volume/model/density_field.hpp"

namespace skewfield {

/// A density field of either basis in the world, ready for queries. Safe to call from many threads.
class PlacedDensity {
 public:
  virtual ~PlacedDensity() = default;

  const DensityLattice& lattice() const { return head_.lattice; }
  const DensityCurve& curve() const { return head_.curve; }
  const Placement& placement() const { return placement_; }
  /// In the world. It holds all of the density.
  Box3d bounds() const;
  /// Gives the sums that the curve turns into density, at this basis's own places. This must outlive it.
  virtual NodeEvaluator evaluator(const QueryBackend& backend) const = 0;
  /// Adds `weight` times the density to each value, and the same of its gradient to any gradients.
  template <typename Real>
  void addTo(double weight, const NodeEvaluator& evaluate, std::span<const Vec3<Real>> points, std::span<Real> values,
             std::span<Vec3<Real>> gradients) const;
  /// Calls `use` with the corners, in the world, of each of some small skewed boxes that together hold all the density.
  virtual void forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const = 0;
  /// Divides a box into cells, x changing fastest, and returns a density that is not passed in each.
  std::vector<float> upperBounds(const Box3d& box, const Vec3i& cells) const;

 protected:
  /// An affine map from voxels to places.
  struct Places {
    Vec3d start;
    std::array<Vec3d, 3> axes;

    Vec3d offsetOf(const Vec3d& voxels) const { return axes[0] * voxels.x + axes[1] * voxels.y + axes[2] * voxels.z; }
  };

  PlacedDensity(const DensityHead& head, const Placement& placement, const Places& places);

  /// Calls `use` with boxes in the world, each with a sum. No point's sum passes both the floor and those of all the
  /// boxes that hold it.
  virtual void forPeaks(const std::function<void(const Box3d&, float)>& use) const = 0;

 private:
  /// How the place changes along each of the world's axes.
  std::array<Vec3d, 3> placeSlopesAt(const Vec3d& world) const;

  DensityHead head_;
  Placement placement_;
  Places places_;
  std::array<Vec3d, 3> placeSlopes_;  ///< everywhere, unless the grid is a frustum
};

}  // namespace skewfield
