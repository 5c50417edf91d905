#pragma once

#include "core/base/monitor.hpp"
#include "core/voxels/narrow_band.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// Visits only the band, by way of an octree. Refuses a voxel size that would pass the limits in docs/meshes.md.
NarrowBand sampleNarrowBand(const Sdf& sdf, double voxelSize, const Monitor& monitor);

}  // namespace skewfield
