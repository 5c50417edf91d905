#pragma once

#include "api/job.hpp"
#include "core/volume/grid_error.hpp"
#include "core/volume/grid_names.hpp"
#include "io/skf/volume_file.hpp"

namespace skewfield::api {

void reportGrids(Job& job, const Volume& volume);
/// Decodes each of the file's grids, and reports its error against the source's grid at the same index.
std::vector<GridError> reportGridErrors(Job& job, const Volume& source, const io::VolumeFile& file);

}  // namespace skewfield::api
