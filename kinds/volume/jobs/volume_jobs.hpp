#pragma once

#include "io/vdb/volume_io.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/common/jobs/model.hpp"
#include "kinds/volume/jobs/volume_options.hpp"
#include "kinds/volume/jobs/volume_preview.hpp"
#include "kinds/volume/jobs/volume_report.hpp"

namespace skewfield {

/// Returns the bytes of the .skf file. `write` is given them before the report is made.
std::string fitVolume(Job& job, Volume volume, const Options& options,
                      const std::function<void(const std::string&)>& write);
void fitVolumeFile(Job& job, const Path& input, const Path& output, const Options& options);

const Kind& volumeKind();

/// For each header, the next of the source's grids that has its name and type; with `voxelsOf` it, if there is one.
Volume pairedGrids(const Path& source, std::span<const GridHeader> headers,
                   const std::function<double(size_t)>& voxelsOf, const Monitor& monitor);
/// Decodes only the grids that a picture shows.
VolumePreview previewOf(std::span<const GridHeader> headers, const std::function<VoxelGrid(size_t)>& decode);
Volume decodeVolume(const VolumeFile& file, const Backend& backend);
/// What --resolution, --voxel-size and --as ask of these grids.
io::GridChanges changesFor(const Volume& volume, const Options& options);

}  // namespace skewfield
