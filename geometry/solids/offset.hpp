#pragma once
// Solids that are made from the true distances of others. They are meshed from voxels. Lengths are in the source's
// units.

#include "core/base/monitor.hpp"
#include "core/mesh/closed_mesh.hpp"
#include "core/mesh/operation.hpp"

namespace skewfield::geometry {

/// The voxel size for a result that has this longest side.
using VoxelRule = std::function<double(double side)>;

/// Grown by a distance, or shrunk if that is negative.
ClosedMesh offset(const ClosedMesh& solid, double distance, const VoxelRule& voxelSize, const Monitor& monitor);
/// What lies within `thickness` under its surface. The outside keeps its own faces.
ClosedMesh hollowed(ClosedMesh solid, double thickness, const VoxelRule& voxelSize, const Monitor& monitor);
/// As `combined`, with a fillet along the seam. Where the two meet at a right angle it has this radius.
ClosedMesh blended(const ClosedMesh& first, Operation operation, const ClosedMesh& second, double radius,
                   const VoxelRule& voxelSize, const Monitor& monitor);
/// All that lies within `halfThickness` of some faces, which need not be closed.
ClosedMesh wallsAround(const Mesh& sheets, double halfThickness, const Monitor& monitor);

}  // namespace skewfield::geometry
