#pragma once

#include <optional>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// Whether it has the name and type that solvers give a velocity, or one of its components, as "vel.x" is.
bool isVelocity(const GridHeader& header);
/// As one grid of vectors. Nothing if the volume has none.
std::optional<VoxelGrid> velocityOf(const Volume& volume);
/// Multiplies it, if it is a velocity.
void scaleVelocity(VoxelGrid& grid, double factor);

}  // namespace skewfield
