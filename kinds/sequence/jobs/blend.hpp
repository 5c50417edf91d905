#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// The volume at `share` of the way from one frame to the next. It has the nearer frame's grids; those of real
/// numbers that the other has too, in the same place, are blended linearly and are active where either is.
Volume volumeBetween(const Volume& earlier, const Volume& later, double share);

}  // namespace skewfield
