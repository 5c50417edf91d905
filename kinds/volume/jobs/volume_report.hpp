#pragma once

#include "core/voxels/grid_names.hpp"
#include "io/vdb/volume_io.hpp"
#include "jobs/job.hpp"
#include "kinds/volume/fit/grid_error.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {

/// With the range of its values and its size in the world.
Json describeGrid(const VoxelGrid& grid, const std::string& label);
/// Decodes a grid, and gives its storage and its error against the source.
std::pair<GridError, Json> scoreGrid(const VoxelGrid& source, const StoredGrid& stored, const std::string& label,
                                     const Backend& backend);
/// A line for each of the results of scoreGrid.
void sayScores(Job& job, const Json& grids);
/// Lower for a worse result of scoreGrid: by the look, and then by the PSNR of the grids that have none.
std::pair<double, double> rankOf(const Json& score);
/// The worst of the results of scoreGrid.
ModelError worstOf(const Json& grids);
/// Warns of the grids whose look is poor, unless that is what was asked for.
void noteAPoorLook(Job& job, const Json& grids, const Options& options);

/// What `info` says of a volume. `read` gives each grid in turn.
void reportGrids(Job& job, const std::vector<Attribute>& metadata, const std::vector<std::string>& names,
                 const std::function<VoxelGrid(size_t)>& read);

/// Adds to that what a file has beyond its grids: the mark of a bake, and grids that cannot be carried.
void reportGridFile(Job& job, const Path& path, const io::VolumeSource& source);
/// Adds to that which of a model's grids are fields alone.
void reportFieldsAlone(Job& job, const std::vector<StoredGrid>& grids);

/// Writes --picture. `which` names the grid and any frame.
void writeComparison(Job& job, const Options& options, const VoxelGrid& source, const VoxelGrid& result,
                     const std::string& which);

}  // namespace skewfield
