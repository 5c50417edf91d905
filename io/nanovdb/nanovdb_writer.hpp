#pragma once

#include <ostream>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// Appends one grid, not compressed, with the boxes and statistics that renderers skip empty space by. The
/// format has no metadata, so `mark` goes in the room that the grid's name leaves, if it fits.
void writeNanoVdb(std::ostream& stream, const VoxelGrid& grid, std::string_view mark = {});

}  // namespace skewfield::io
