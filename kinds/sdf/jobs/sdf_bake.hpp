#pragma once

#include "jobs/job.hpp"
#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {

/// To a grid, a mesh, an array, a texture or a shader, by the output's extension.
Result bakeDistanceField(Job& job, const SdfFile& file, const Path& output, const Options& options);

}  // namespace skewfield
