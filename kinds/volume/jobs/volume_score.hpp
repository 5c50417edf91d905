#pragma once
// What a volume's grids hold, and how far they are from their sources.

#include "core/voxels/grid_names.hpp"
#include "jobs/job.hpp"
#include "kinds/volume/fit/grid_error.hpp"
#include "kinds/volume/model/volume_file.hpp"

namespace skewfield {

GridInfo infoOf(const VoxelGrid& grid, const std::string& label);
/// `decode` gives each grid's voxels.
VolumeInfo infoOf(const StoredVolume& volume, const std::function<VoxelGrid(const StoredGrid&)>& decode);
/// Of a file of grids. It notes those that cannot be carried.
VolumeInfo infoOfFile(const Path& path, const Monitor& monitor);

/// Decodes a grid, and measures it against the source, unless it is just what the fit has measured.
std::pair<GridError, GridScore> scoreGrid(const VoxelGrid& source, const StoredGrid& stored, const std::string& label,
                                          const Backend& backend, const std::optional<Measurement>& known = {});
ModelError worstOf(const GridScores& scores);
/// Warns of the grids whose look is poor, unless that is what was asked for.
void noteAPoorLook(Job& job, const GridScores& scores, const Options& options);

}  // namespace skewfield
