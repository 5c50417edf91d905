#pragma once

#include "codec/bricks/brick_head.hpp"

namespace skewfield {

struct SortedBrick {
  RegionLayout layout;
  std::string literals;
  std::vector<const VoxelBlock*> blocks;  ///< the source's, in the layout's order
};

/// A grid whose voxels have their tags, and whose fitted values are still to be coded.
struct SortedGrid {
  BrickHead head;  ///< with no channels yet
  std::vector<SortedBrick> bricks;
  size_t fitted = 0;  ///< voxels
};

/// Decides which voxels are kept exactly. Active values within `fittable` are not, unless they are few. The grid must
/// outlive the result.
SortedGrid sortVoxels(const VoxelGrid& grid, const Range& fittable, BrickLattice lattice);

}  // namespace skewfield
