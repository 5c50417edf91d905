#pragma once

#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "kinds/volume/jobs/dense_bake.hpp"
#include "kinds/volume/jobs/grid_shader.hpp"
#include "kinds/volume/jobs/volume_options.hpp"
#include "kinds/volume/jobs/volume_score.hpp"

namespace skewfield {

Result fitVolume(Job& job, const Source& given, ModelOutput& output, const Options& options);

/// The voxel size that --resolution asks of these grids, or that --voxel-size gives.
std::optional<double> voxelSizeFor(const StoredVolume& volume, const Options& options, const Backend& backend);
io::UsdFrame outlineOf(const StoredVolume& volume, std::optional<int> frame, const Backend& backend);
/// Says what a bake does not do to carried grids. An empty output is one in memory.
void noteCarried(Job& job, std::span<const CarriedInfo> grids, const Path& output, const Options& options);
/// The one grid of a volume that can be meshed, or null if it has no grids. Throws unless there is one.
const StoredGrid* levelSetToMesh(const StoredVolume& volume, const Options& options);
/// Throws if --as does not suit the grid.
io::GridChanges changesFor(const GridHeader& header, std::optional<double> voxelSize, const Options& options);

}  // namespace skewfield
