#pragma once

#include "kinds/volume/fit/filled_voxels.hpp"
#include "kinds/volume/model/density_field.hpp"

namespace skewfield {

/// Makes sure that a field has no density away from the source's: no spline whose vertex is not beside a filled voxel
/// keeps a coefficient over the floor. It does so with finest terms that are multiples of `step`, in quanta, and sets
/// the live nodes and the bounds. `previous` is what the field inherits from.
void confine(DensityField& field, const PackedSplines& previous, const FilledVoxels& filled, int step);

}  // namespace skewfield
