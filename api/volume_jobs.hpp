#pragma once

#include "api/model.hpp"
#include "api/volume_report.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield::api {

/// Returns the bytes of the .skf file. `write` is given them before the report is made.
std::string fitVolume(Job& job, Volume volume, const FitOptions& options,
                      const std::function<void(const std::string&)>& write);
void fitVolumeFile(Job& job, const Path& input, const Path& output, const FitOptions& options);

std::unique_ptr<Model> volumeModel(io::VolumeFile file, const std::vector<std::string>& grids);
Volume decodeVolume(const io::VolumeFile& file, const Backend& backend);
io::GridChanges changesFor(const Volume& volume, const BakeOptions& options);

}  // namespace skewfield::api
