#include "kinds/volume/model/placed_density.hpp"

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

PlacedDensity::PlacedDensity(const DensityHead& head, const Placement& placement, const Places& places)
    : head_(head), placement_(placement), places_(places) {
  const Placement linear{.axes = placement.axes};
  for (int axis = 0; axis < 3; ++axis)
    placeSlopes_[axis] = places.offsetOf(linear.toIndex(cubeCorner(1 << axis).as<double>()));
}

Box3d PlacedDensity::bounds() const {
  Box3d box;
  for (const Vec3d& corner : worldCorners(placement_, head_.bounds)) box.include(corner);
  return box;
}

std::array<Vec3d, 3> PlacedDensity::placeSlopesAt(const Vec3d& world) const {
  if (!placement_.frustum) return placeSlopes_;
  const double step = placement_.voxelSize() / 64;
  std::array<Vec3d, 3> slopes;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3d way = cubeCorner(1 << axis).as<double>() * step;
    slopes[axis] = places_.offsetOf((placement_.toIndex(world + way) - placement_.toIndex(world - way)) / (2 * step));
  }
  return slopes;
}

template <typename Real>
void PlacedDensity::addTo(double weight, const NodeEvaluator& evaluate, std::span<const Vec3<Real>> points,
                          std::span<Real> values, std::span<Vec3<Real>> gradients) const {
  std::vector<Vec3d> places(points.size());
  std::vector<float> sums(points.size());
  std::vector<Vec3f> slopes(gradients.size());
  // The map from the world to the places is affine, unless the grid is a frustum.
  const Places fromWorld{places_.start, placeSlopes_};
  for (size_t at = 0; at < points.size(); ++at) {
    const Vec3d point = points[at].template as<double>();
    places[at] = places_.start + (placement_.frustum ? places_.offsetOf(placement_.toIndex(point))
                                                     : fromWorld.offsetOf(point - placement_.origin));
  }
  evaluate(places, sums, slopes);
  for (size_t at = 0; at < points.size(); ++at) {
    if (!(sums[at] > kDensityFloor)) continue;
    const double density = weight * curve().densityAt(sums[at]);
    values[at] += static_cast<Real>(density);
    if (gradients.empty()) continue;
    const Vec3d perPlace = slopes[at].as<double>() * (curve().power * density / (sums[at] - kDensityFloor));
    const auto [x, y, z] = placeSlopesAt(points[at].template as<double>());
    gradients[at] += Vec3d{dot(perPlace, x), dot(perPlace, y), dot(perPlace, z)}.as<Real>();
  }
}

template void PlacedDensity::addTo(double, const NodeEvaluator&, std::span<const Vec3d>, std::span<double>,
                                   std::span<Vec3d>) const;
template void PlacedDensity::addTo(double, const NodeEvaluator&, std::span<const Vec3f>, std::span<float>,
                                   std::span<Vec3f>) const;

std::vector<float> PlacedDensity::upperBounds(const Box3d& box, const Vec3i& cells) const {
  // More than single precision can add to a bound, as a share of it.
  constexpr float kBoundSlack = 1e-5F;
  std::vector<float> sums(static_cast<size_t>(cells.x) * cells.y * cells.z, kDensityFloor);
  const Vec3d size = box.size(), perLength{cells.x / size.x, cells.y / size.y, cells.z / size.z};
  const Box3d all{{}, (cells - Vec3i::all(1)).as<double>()};
  forPeaks([&](const Box3d& peak, float sum) {
    const Vec3d from = (peak.low - box.low) * perLength, to = (peak.high - box.low) * perLength;
    if (!isFinite(to - from)) return;
    const Vec3i low = all.clamp(from).as<int>(), high = all.clamp(to).as<int>();
    for (size_t z = low.z; z <= static_cast<size_t>(high.z); ++z) {
      for (int y = low.y; y <= high.y; ++y) {
        float* row = &sums[(z * cells.y + y) * cells.x];
        for (int x = low.x; x <= high.x; ++x) row[x] = std::max(row[x], sum);
      }
    }
  });
  for (float& sum : sums) {
    const auto bound = static_cast<float>(curve().densityAt(sum) * (1 + kBoundSlack));
    sum = sum > kDensityFloor ? std::max(bound, std::numeric_limits<float>::min()) : 0;
  }
  return sums;
}

}  // namespace skewfield
