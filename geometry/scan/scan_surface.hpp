#pragma once

#include <optional>

#include "core/base/monitor.hpp"
#include "core/mesh/closed_mesh.hpp"
#include "core/mesh/point_cloud.hpp"

namespace skewfield::geometry {

struct ScanSettings {
  std::optional<Box3d> crop;
  std::optional<int> resolution;  ///< voxels along the longest side, in place of what the points' spacing asks for
  bool keepOrientation = false;
};

/// The solid that a scan is of, with its noise smoothed, its outliers dropped and its holes closed. Each of those is
/// reported as a note.
ClosedMesh solidOfScan(const PointCloud& cloud, const ScanSettings& settings, const Monitor& monitor);

}  // namespace skewfield::geometry
