#pragma once

#include "codec/voxels/packed_grid.hpp"
#include "core/voxels/grid_names.hpp"
#include "kinds/common/jobs/job.hpp"
#include "kinds/volume/fit/grid_error.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {

/// With the range of its values and its size in the world.
Json describeGrid(const VoxelGrid& grid, const std::string& label);
/// The entries that are text.
Json describeMetadata(const std::vector<Attribute>& metadata);
/// A decoded grid's storage and its error against the source.
std::pair<GridError, Json> scoreGrid(const VoxelGrid& source, const PackedGrid& packed, size_t bytes,
                                     const std::string& label, const Backend& backend);
/// A line for each of the results of describeGrid, or of scoreGrid.
void sayGrids(Job& job, const Json& grids);
void sayScores(Job& job, const Json& grids);

void reportGrids(Job& job, const Volume& volume);
/// Decodes each of the file's grids, and reports its error against the source's grid at the same index.
std::vector<GridError> reportGridErrors(Job& job, const Volume& source, const VolumeFile& file);

}  // namespace skewfield
