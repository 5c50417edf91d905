#include "kinds/volume/model/spline_density.hpp"

namespace skewfield {
namespace {

constexpr float kSumSlack = 1e-5F;  ///< More than single precision can add to a sum of the splines.
/// A frustum's voxels also grow within a spline's reach.
constexpr double kFrustumSlack = 1.1;

}  // namespace

SplineDensity::SplineDensity(const DensityField& field, const Placement& placement)
    : PlacedDensity(
          field, placement,
          {field.lattice.toPlace({}),
           {field.lattice.skewed({1, 0, 0}), field.lattice.skewed({0, 1, 0}), field.lattice.skewed({0, 0, 1})}}),
      nodes_(field.splines) {}

std::array<Vec3d, 8> SplineDensity::cornersOf(const Vec3i& node, int margin) const {
  std::array<Vec3d, 8> corners;
  for (int corner = 0; corner < 8; ++corner)
    corners[corner] =
        lattice().toIndex((node * 8 - Vec3i::all(margin) + cubeCorner(corner) * (8 + 2 * margin)).as<double>());
  return corners;
}

void SplineDensity::forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const {
  for (size_t node = 0; node < nodes_.liveNodeCount(); ++node) {
    std::array<Vec3d, 8> corners = cornersOf(nodes_.liveNode(node), 0);
    for (Vec3d& corner : corners) corner = placement().toWorld(corner);
    use(corners);
  }
}

// The splines are never negative and add up to one, so no sum passes the largest coefficient that reaches its place.
void SplineDensity::forPeaks(const std::function<void(const Box3d&, float)>& use) const {
  for (size_t node = 0; node < nodes_.liveNodeCount(); ++node) {
    // A frustum's voxels are largest at one of the corners.
    Vec3d reach;
    for (const Vec3d& corner : cornersOf(nodes_.liveNode(node), 3)) {
      Vec3d own;
      for (int axis = 0; axis < 3; ++axis) {
        const Vec3d side =
            placement().toWorld(corner + cubeCorner(1 << axis).as<double>()) - placement().toWorld(corner);
        own += highest(side, -side) * (lattice().reach() * (placement().frustum ? kFrustumSlack : 1));
      }
      reach = highest(reach, own);
    }
    nodes_.forCoefficientsOver(kDensityFloor - kSumSlack, node, [&](const Vec3i& vertex, float coefficient) {
      const Vec3d at = placement().toWorld(lattice().toIndex(vertex.as<double>()));
      use({at - reach, at + reach}, coefficient + kSumSlack);
    });
  }
}

}  // namespace skewfield
