#pragma once

#include "core/mesh/mesh.hpp"
#include "kinds/radiance/jobs/sights.hpp"

namespace skewfield {

/// The closed surface of what the sights show within a box, facing outward. What is hidden from all of them is solid.
/// It is the mean of their depth maps' truncated distances (Curless and Levoy, 1996), smoothed. Throws if there is
/// none.
Mesh fusedSurface(const RadianceModel& model, std::span<const Sight> sights, const Box3d& box, double voxelSize,
                  const Backend& backend, const Monitor& monitor);

}  // namespace skewfield
