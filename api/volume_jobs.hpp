#pragma once

#include "api/model.hpp"
#include "api/volume_report.hpp"
#include "io/vdb/volume_io.hpp"
#include "kinds/volume/jobs/volume_preview.hpp"

namespace skewfield::api {

/// Returns the bytes of the .skf file. `write` is given them before the report is made.
std::string fitVolume(Job& job, Volume volume, const FitOptions& options,
                      const std::function<void(const std::string&)>& write);
void fitVolumeFile(Job& job, const Path& input, const Path& output, const FitOptions& options);

std::unique_ptr<Model> volumeModel(VolumeFile file, const std::vector<std::string>& grids);
/// For each header, the next of the source's grids that has its name and type; with `voxelsOf` it, if there is one.
Volume pairedGrids(const Path& source, std::span<const GridHeader> headers,
                   const std::function<double(size_t)>& voxelsOf, const Monitor& monitor);
/// Decodes only the grids that a picture shows.
VolumePreview previewOf(std::span<const GridHeader> headers, const std::function<VoxelGrid(size_t)>& decode);
Volume decodeVolume(const VolumeFile& file, const Backend& backend);
io::GridChanges changesFor(const Volume& volume, const BakeOptions& options);

}  // namespace skewfield::api
