#pragma once

#include "core/voxels/voxel_grid.hpp"
#include "kinds/common/model/reader.hpp"

namespace skewfield {

const Reader& volumeReader();
/// Interpolates a decoded grid.
std::unique_ptr<Sampler> gridSampler(VoxelGrid grid);

}  // namespace skewfield
