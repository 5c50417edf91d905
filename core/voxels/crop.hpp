#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// False only if none of a box of voxel centres lies within the box in the world.
bool mayOverlap(const Placement& placement, const Box3d& centres, const Box3d& world);

/// Keeps the voxels whose centres lie within a box in the world. The rest become inactive background.
VoxelGrid cropped(VoxelGrid grid, const Box3d& world);

}  // namespace skewfield
