#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// A grid that cannot be carried.
struct LeftOutGrid {
  std::string name, type;
};

/// Quantised grids become floats.
Volume parseNanoVdb(std::string_view bytes, std::vector<LeftOutGrid>& leftOut);

}  // namespace skewfield::io
