#pragma once

#include "kinds/common/jobs/job.hpp"
#include "kinds/sdf/model/sdf_file.hpp"

namespace skewfield {

inline const Option<int> kTriangles{"--triangles", parse::integer("N", 4, 1'000'000'000),
                                    "The most triangles of a mesh (default: as few as the model's own error allows)"};

/// To a grid, a mesh, an array or a texture, by the output's extension.
void bakeDistanceField(Job& job, const SdfFile& file, const Path& output, const Options& options);

}  // namespace skewfield
