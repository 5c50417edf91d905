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

/// Decides which voxels are kept exactly. Active values whose components are all ordinary are not, unless they are
/// few, or there are no surveys. Only the given blocks of the grid go into bricks, and they must outlive the result.
SortedGrid sortVoxels(const VoxelGrid& grid, std::span<const VoxelBlock* const> blocks,
                      std::span<const Survey> components, BrickLattice lattice);

}  // namespace skewfield
