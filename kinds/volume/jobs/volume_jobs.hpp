#pragma once

#include "jobs/grid_output.hpp"
#include "jobs/kind.hpp"
#include "kinds/volume/jobs/volume_options.hpp"
#include "kinds/volume/jobs/volume_preview.hpp"
#include "kinds/volume/jobs/volume_report.hpp"

namespace skewfield {

const Kind& volumeKind();

void fitVolume(Job& job, io::VolumeSource source, ModelOutput& output, const Options& options);
void fitVolumeFile(Job& job, const Path& input, ModelOutput& output, const Options& options);

/// Decodes only the grids that a picture shows.
VolumePreview previewOf(const StoredVolume& volume, const Backend& backend);

/// The voxel size that --resolution asks of these grids, or that --voxel-size gives.
std::optional<double> voxelSizeFor(const StoredVolume& volume, const Options& options, const Backend& backend);
/// Throws if --as does not suit the grid.
io::GridChanges changesFor(const GridHeader& header, std::optional<double> voxelSize, const Options& options);

}  // namespace skewfield
