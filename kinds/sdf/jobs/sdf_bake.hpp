#pragma once

#include "jobs/job.hpp"
#include "kinds/sdf/jobs/surface_mesh.hpp"
#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {

/// What a bake to a mesh aims at, unless it is told otherwise.
MeshGoal usualMeshGoal(const SdfFile& file);

/// To a grid, a mesh, an array, a texture or a shader, by the output's extension.
Result bakeDistanceField(Job& job, const SdfFile& file, const Path& output, const Options& options);

}  // namespace skewfield
