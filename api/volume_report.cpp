// What `fit`, `eval` and `info` say about a volume's grids.
#include "api/volume_report.hpp"

#include "io/skf/grid_codec.hpp"

namespace skewfield::api {
namespace {

std::string storageOf(const PackedGrid& grid) {
  bool field = false, residual = false;
  for (const PackedRegion& region : grid.regions) {
    for (const Channel& channel : region.channels) {
      field = field || channel.field;
      residual = residual || channel.residual;
    }
  }
  return field && residual ? "field+residual" : field ? "field" : residual ? "residual" : "exact";
}

Json headerJson(const VoxelGrid& grid, const std::string& label) {
  const GridHeader& header = grid.header;
  return {{"name", header.name()},
          {"label", label},
          {"type", header.type.name()},
          {"half", header.type.half},
          {"class", header.text("class").empty() ? "unknown" : header.text("class")},
          {"voxel_size", header.placement.voxelSize()},
          {"active_voxels", static_cast<uint64_t>(std::min(grid.activeVoxels(), 1e19))}};
}

size_t widest(const std::vector<std::string>& labels) {
  return labels.empty() ? 0 : std::ranges::max(labels, {}, &std::string::size).size();
}

}  // namespace

void reportGrids(Job& job, const Volume& volume) {
  const std::vector<std::string> labels = gridLabels(namesOf(volume.grids));
  job["kind"] = "volume";
  job["grids"] = Json::array();
  job.say("  kind    volume of {} {}", labels.size(), labels.size() == 1 ? "grid" : "grids");
  for (size_t index = 0; index < labels.size(); ++index) {
    const VoxelGrid& grid = volume.grids[index];
    const Json json = headerJson(grid, labels[index]);
    job["grids"].push_back(json);
    job.say("  grid    {:{}}  {}{}, {}, {:.0f} active voxels of size {:.4g}", labels[index], widest(labels),
            grid.header.type.name(), grid.header.type.half ? " as half" : "", json["class"].get<std::string>(),
            grid.activeVoxels(), grid.header.placement.voxelSize());
  }
}

std::vector<GridError> reportGridErrors(Job& job, const Volume& source, const io::VolumeFile& file) {
  const std::vector<std::string> labels = gridLabels(namesOf(file.grids));
  std::vector<GridError> errors;
  job["grids"] = Json::array();
  for (size_t index = 0; index < labels.size(); ++index) {
    const auto& [header, voxels] = file.grids[index];
    const PackedGrid packed = io::decodeVoxels(header, voxels);
    const VoxelGrid result = unpackGrid(packed, job.backend());
    const GridError& error = errors.emplace_back(compareGrids(source.grids[index], result));
    Json json = headerJson(result, labels[index]);
    json.update({{"bytes", voxels.size()},
                 {"storage", storageOf(packed)},
                 {"psnr", error.psnr()},
                 {"rmse", error.rmse},
                 {"max_error", error.worst},
                 {"same_topology", error.sameTopology}});
    std::string verdict = error.worst == 0 ? "exact"
                                           : fmt::format("{:.1f} dB, worst error {:.3g} ({})", error.psnr(),
                                                         error.worst, storageOf(packed));
    if (header.isLevelSet()) {
      json["mean_error_voxels"] = error.mean / header.placement.voxelSize();
      if (error.worst > 0) verdict += fmt::format(", mean {:.2g} voxels", error.mean / header.placement.voxelSize());
    }
    job["grids"].push_back(json);
    job.say("  grid    {:{}}  {:>9}  {}{}", labels[index], widest(labels), sizeText(voxels.size()), verdict,
            error.sameTopology ? "" : "; the active voxels differ");
  }
  return errors;
}

}  // namespace skewfield::api
