#pragma once

#include <ostream>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// Appends one grid, not compressed, with the boxes and statistics that renderers skip empty space by.
void writeNanoVdb(std::ostream& stream, const VoxelGrid& grid);

}  // namespace skewfield::io
