#pragma once

#include "core/voxels/voxel_grid.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

/// The grids `density`, per world unit, and `color`, linear. Voxel i lies at i * voxelSize, or as near to that as
/// small indices allow. Space that no photo saw is empty, and specks that float apart from the rest are left out.
Volume bakeRadiance(const RadianceModel& model, const Backend& backend, const Box3d& box, double voxelSize,
                    const Monitor& monitor);

}  // namespace skewfield
