#pragma once

#include "core/voxels/voxel_grid.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

/// A smooth field can match every voxel of a sharp edge, and swing far from them in between. This is the RMS of how
/// far it passes the range of the eight voxels around, in the middle of the cells that have density.
double swingOf(const SpatialSampler& field, const VoxelGrid& source);

}  // namespace skewfield
