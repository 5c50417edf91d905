#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// How far a grid's values move from one frame to the next, in voxels: their change in time over their change in space.
/// A change of more than twice `span` is a sentinel's, and does not count.
double voxelsPerFrame(std::span<const VoxelGrid* const> frames, double span);

}  // namespace skewfield
