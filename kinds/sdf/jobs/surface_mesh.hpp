#pragma once

#include "core/base/monitor.hpp"
#include "core/mesh/mesh.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// A rod or a wall at any angle stays in one piece if it is this many voxels thick.
constexpr double kVoxelsPerWall = 2;

/// Lengths are in the source's units.
struct MeshGoal {
  double voxelSize = 0;
  double meanError = 0;     ///< what simplifying may add
  double thinnestWall = 0;  ///< or 0 if none is thin
  size_t triangles = 0;     ///< if above 0, a budget that takes the error's place
};

struct SurfaceMesh {
  Mesh mesh;
  double meanError = 0;  ///< from the zero set
};

/// A closed mesh of the zero set, whose faces point out of the solid.
SurfaceMesh meshOfSurface(const Sdf& sdf, const MeshGoal& goal, const Monitor& monitor);
/// The same for a model of faces, with their edges as sharp as they were. It ignores the goal's voxels.
SurfaceMesh ownMeshOf(const SdfModel& model, const QueryBackend& backend, const MeshGoal& goal, const Monitor& monitor);

}  // namespace skewfield
