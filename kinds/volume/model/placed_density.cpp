#include "kinds/volume/model/placed_density.hpp"

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {
namespace {

constexpr float kSumSlack = 1e-5F;    ///< More than single precision can add to a sum of the splines.
constexpr float kBoundSlack = 1e-5F;  ///< The same for a bound, as a share of it.
/// A frustum's voxels also grow within a spline's reach.
constexpr double kFrustumSlack = 1.1;

}  // namespace

PlacedDensity::PlacedDensity(const DensityField& field, const Placement& placement)
    : lattice_(field.lattice),
      curve_(field.curve),
      indexBounds_(field.bounds),
      placement_(placement),
      nodes_(field.splines) {
  const Placement linear{.axes = placement.axes};
  indexSlopes_ = {linear.toIndex({1, 0, 0}), linear.toIndex({0, 1, 0}), linear.toIndex({0, 0, 1})};
}

Box3d PlacedDensity::bounds() const {
  Box3d box;
  for (const Vec3d& corner : worldCorners(placement_, indexBounds_)) box.include(corner);
  return box;
}

std::array<Vec3d, 3> PlacedDensity::indexSlopesAt(const Vec3d& world) const {
  if (!placement_.frustum) return indexSlopes_;
  const double step = placement_.voxelSize() / 64;
  std::array<Vec3d, 3> slopes;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3d way = cubeCorner(1 << axis).as<double>() * step;
    slopes[axis] = (placement_.toIndex(world + way) - placement_.toIndex(world - way)) / (2 * step);
  }
  return slopes;
}

template <typename Real>
void PlacedDensity::addTo(double weight, const NodeEvaluator& evaluate, std::span<const Vec3<Real>> points,
                          std::span<Real> values, std::span<Vec3<Real>> gradients) const {
  std::vector<Vec3d> places(points.size());
  std::vector<float> sums(points.size());
  std::vector<Vec3f> slopes(gradients.size());
  // The map from the world to the lattice is affine, unless the grid is a frustum.
  const Vec3d start = lattice_.toPlace({}), alongX = lattice_.skewed(indexSlopes_[0]),
              alongY = lattice_.skewed(indexSlopes_[1]), alongZ = lattice_.skewed(indexSlopes_[2]);
  for (size_t at = 0; at < points.size(); ++at) {
    const Vec3d point = points[at].template as<double>(), offset = point - placement_.origin;
    places[at] = placement_.frustum ? lattice_.toPlace(placement_.toIndex(point))
                                    : start + alongX * offset.x + alongY * offset.y + alongZ * offset.z;
  }
  evaluate(places, sums, slopes);
  for (size_t at = 0; at < points.size(); ++at) {
    if (sums[at] <= kDensityFloor) continue;
    const double density = weight * curve_.densityAt(sums[at]);
    values[at] += static_cast<Real>(density);
    if (gradients.empty()) continue;
    const Vec3d perVoxel =
        lattice_.skewed(slopes[at].as<double>()) * (curve_.power * density / (sums[at] - kDensityFloor));
    const auto [x, y, z] = indexSlopesAt(points[at].template as<double>());
    gradients[at] += Vec3d{dot(perVoxel, x), dot(perVoxel, y), dot(perVoxel, z)}.as<Real>();
  }
}

template void PlacedDensity::addTo(double, const NodeEvaluator&, std::span<const Vec3d>, std::span<double>,
                                   std::span<Vec3d>) const;
template void PlacedDensity::addTo(double, const NodeEvaluator&, std::span<const Vec3f>, std::span<float>,
                                   std::span<Vec3f>) const;

std::array<Vec3d, 8> PlacedDensity::cornersOf(const Vec3i& node, int margin) const {
  std::array<Vec3d, 8> corners;
  for (int corner = 0; corner < 8; ++corner)
    corners[corner] =
        lattice_.toIndex((node * 8 - Vec3i::all(margin) + cubeCorner(corner) * (8 + 2 * margin)).as<double>());
  return corners;
}

void PlacedDensity::forOccupiedBoxes(const std::function<void(const std::array<Vec3d, 8>&)>& use) const {
  for (size_t node = 0; node < nodes_.liveNodeCount(); ++node) {
    std::array<Vec3d, 8> corners = cornersOf(nodes_.liveNode(node), 0);
    for (Vec3d& corner : corners) corner = placement_.toWorld(corner);
    use(corners);
  }
}

// The splines are never negative and add up to one, so no sum passes the largest coefficient that reaches its place.
std::vector<float> PlacedDensity::upperBounds(const Box3d& box, const Vec3i& cells) const {
  std::vector<float> sums(static_cast<size_t>(cells.x) * cells.y * cells.z, kDensityFloor);
  const Vec3d size = box.size(), perLength{cells.x / size.x, cells.y / size.y, cells.z / size.z};
  const Box3d all{{}, (cells - Vec3i::all(1)).as<double>()};
  for (size_t node = 0; node < nodes_.liveNodeCount(); ++node) {
    // A frustum's voxels are largest at one of the corners.
    Vec3d reach;
    for (const Vec3d& corner : cornersOf(nodes_.liveNode(node), 3)) {
      Vec3d own;
      for (int axis = 0; axis < 3; ++axis) {
        const Vec3d side = placement_.toWorld(corner + cubeCorner(1 << axis).as<double>()) - placement_.toWorld(corner);
        own += highest(side, -side) * (lattice_.reach() * (placement_.frustum ? kFrustumSlack : 1));
      }
      reach = highest(reach, own);
    }
    nodes_.forCoefficientsOver(kDensityFloor - kSumSlack, node, [&](const Vec3i& vertex, float coefficient) {
      const Vec3d at = placement_.toWorld(lattice_.toIndex(vertex.as<double>())) - box.low;
      if (!isFinite((at + reach) * perLength - (at - reach) * perLength)) return;
      const Vec3i low = all.clamp((at - reach) * perLength).as<int>(),
                  high = all.clamp((at + reach) * perLength).as<int>();
      for (size_t z = low.z; z <= static_cast<size_t>(high.z); ++z) {
        for (int y = low.y; y <= high.y; ++y) {
          float* row = &sums[(z * cells.y + y) * cells.x];
          for (int x = low.x; x <= high.x; ++x) row[x] = std::max(row[x], coefficient + kSumSlack);
        }
      }
    });
  }
  for (float& sum : sums) {
    const auto bound = static_cast<float>(curve_.densityAt(sum) * (1 + kBoundSlack));
    sum = sum > kDensityFloor ? std::max(bound, std::numeric_limits<float>::min()) : 0;
  }
  return sums;
}

}  // namespace skewfield
