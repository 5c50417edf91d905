#pragma once

#include "codec/voxels/packed_grid.hpp"

namespace skewfield {

/// Sorts the voxels into regions and tags, leaving the channels to be fitted. Only values in `fittable` are.
/// `members` has each region's blocks as indices into the grid's.
PackedGrid sortVoxels(const VoxelGrid& grid, const Range& fittable, const std::vector<std::vector<size_t>>& members);

}  // namespace skewfield
