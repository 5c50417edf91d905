#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// The same orientation and proportions with another voxel size, except that a frustum becomes an upright grid.
Placement withVoxelSize(const Placement& placement, double voxelSize);

/// Real values are blended, and averaged where the new voxels are larger. Other types, sentinels and NaNs take the
/// nearest voxel. It does not keep a level set's band or inside.
VoxelGrid resampled(const VoxelGrid& grid, double voxelSize);

}  // namespace skewfield
