#pragma once

#include "core/mesh/point_cloud.hpp"
#include "core/mesh/shape.hpp"
#include "geometry/scan/neighbours.hpp"

namespace skewfield::geometry {

/// A scan that is small enough to work on.
struct Scan {
  UnitFrame frame;
  std::vector<ScanPoint> points;  ///< neighbours mostly together; with normals of zero if the source has none
  double outliers = 0;            ///< of the source's points
  size_t notFinite = 0;

  /// Counts those that are marked as outliers, and drops them. Throws if too few are left.
  void drop(std::span<const uint8_t> marks);
};

/// Leaves out what lies far from the rest, and averages the points of each cell of a grid that is as fine as about a
/// million cells allow. With `crop`, only those in it count.
Scan thinned(const PointCloud& cloud, const std::optional<Box3d>& crop);

/// Drops the points that lie on no surface, and small clumps.
void dropStrays(Scan& scan);

}  // namespace skewfield::geometry
