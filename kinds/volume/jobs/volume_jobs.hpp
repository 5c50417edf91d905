#pragma once

#include "kinds/common/jobs/grid_output.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/volume/jobs/volume_options.hpp"
#include "kinds/volume/jobs/volume_preview.hpp"
#include "kinds/volume/jobs/volume_report.hpp"

namespace skewfield {

const Kind& volumeKind();

/// Returns the bytes of the .skf file. `write` is given them before the report is made.
std::string fitVolume(Job& job, io::VolumeSource source, const Options& options,
                      const std::function<void(const std::string&)>& write);
void fitVolumeFile(Job& job, const Path& input, const Path& output, const Options& options);

/// Calls `use(index, grid)` with the source's grid for each of the model's: the next that has its name and type, and
/// its number of voxels if there are several.
void forPairedGrids(const Path& source, const StoredVolume& model, const Backend& backend, const Monitor& monitor,
                    const std::function<void(size_t, const VoxelGrid&)>& use);
/// Decodes only the grids that a picture shows.
VolumePreview previewOf(const StoredVolume& volume, const Backend& backend);

/// The voxel size that --resolution asks of these grids, or that --voxel-size gives.
std::optional<double> voxelSizeFor(const StoredVolume& volume, const Options& options, const Backend& backend);
/// Throws if --as does not suit the grid.
io::GridChanges changesFor(const GridHeader& header, std::optional<double> voxelSize, const Options& options);

}  // namespace skewfield
