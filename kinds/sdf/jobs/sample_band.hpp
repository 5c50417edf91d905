#pragma once

#include "core/base/monitor.hpp"
#include "core/voxels/narrow_band.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// A band needs an outside. This says where it comes from if the model is enclosed, as a room is.
enum class Beyond {
  CutOff,   ///< the solid ends a little past the bounds
  Negated,  ///< the air is the band's inside
};

/// Visits only the band, by way of an octree. Refuses a voxel size that would pass the limits in docs/meshes.md.
NarrowBand sampleNarrowBand(const Sdf& sdf, double voxelSize, Beyond beyond, const Monitor& monitor);

}  // namespace skewfield
