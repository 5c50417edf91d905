#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// A grid that cannot be carried.
struct LeftOutGrid {
  std::string name, type;
  uint64_t bytes = 0;  ///< that it takes in its file
};

struct NanoVdbFile {
  std::vector<VoxelGrid> grids;
  std::vector<uint64_t> bytes;  ///< that each takes in the file
  std::vector<LeftOutGrid> leftOut;
};

/// Quantised grids become floats.
NanoVdbFile parseNanoVdb(std::string_view bytes);

}  // namespace skewfield::io
