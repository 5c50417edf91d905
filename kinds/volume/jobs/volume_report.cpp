// What `fit`, `eval` and `info` say about a volume's grids.
#include "kinds/volume/jobs/volume_report.hpp"

#include "codec/voxels/grid_codec.hpp"

namespace skewfield {
namespace {

std::string storageOf(const PackedGrid& grid) {
  bool field = false, residual = false;
  for (const PackedRegion& region : grid.regions) {
    for (const Channel& channel : region.channels) {
      field = field || channel.field || channel.moving;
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

size_t widestLabel(const Json& grids) {
  size_t widest = 0;
  for (const Json& grid : grids) widest = std::max(widest, grid.at("label").get<std::string>().size());
  return widest;
}

}  // namespace

Json describeGrid(const VoxelGrid& grid, const std::string& label) {
  Json json = headerJson(grid, label);
  const Range range = ordinaryRange(grid);
  Box3d box;
  for (const Vec3d& corner : grid.worldCorners()) box.include(corner);
  json["range"] = range.low <= range.high ? Json{range.low, range.high} : Json();
  json["extent"] = box.empty() ? 0 : largest(box.size());
  return json;
}

Json describeMetadata(const std::vector<Attribute>& metadata) {
  Json json = Json::object();
  for (const auto& [name, type, bytes] : metadata) {
    if (type == "string") json[name] = bytes;
  }
  return json;
}

std::pair<GridError, Json> scoreGrid(const VoxelGrid& source, const PackedGrid& packed, size_t bytes,
                                     const std::string& label, const Backend& backend) {
  const VoxelGrid result = unpackGrid(packed, backend);
  const GridError error = compareGrids(source, result);
  Json json = headerJson(result, label);
  json.update({{"bytes", bytes},
               {"storage", storageOf(packed)},
               {"psnr", error.rmse > 0 ? Json(error.psnr()) : Json()},
               {"rmse", error.rmse},
               {"max_error", error.worst},
               {"same_topology", error.sameTopology}});
  if (packed.header.isLevelSet()) json["mean_error_voxels"] = error.mean / packed.header.placement.voxelSize();
  return {error, json};
}

void sayGrids(Job& job, const Json& grids) {
  const size_t width = widestLabel(grids);
  for (const Json& grid : grids) {
    const auto text = [&](const char* key) { return grid.at(key).get<std::string>(); };
    job.say("  grid    {:{}}  {}{}, {}, {} active voxels of size {:.4g}", text("label"), width, text("type"),
            grid.at("half") == true ? " as half" : "", text("class"), grid.at("active_voxels").get<uint64_t>(),
            grid.at("voxel_size").get<double>());
  }
}

void sayScores(Job& job, const Json& grids) {
  const size_t width = widestLabel(grids);
  for (const Json& grid : grids) {
    const auto number = [&](const char* key) { return grid.at(key).get<double>(); };
    const bool exact = grid.at("psnr").is_null();
    std::string verdict = exact ? "exact"
                                : fmt::format("{:.1f} dB, worst error {:.3g} ({})", number("psnr"), number("max_error"),
                                              grid.at("storage").get<std::string>());
    if (!exact && grid.contains("mean_error_voxels"))
      verdict += fmt::format(", mean {:.2g} voxels", number("mean_error_voxels"));
    job.say("  grid    {:{}}  {:>9}  {}{}", grid.at("label").get<std::string>(), width, sizeText(grid.at("bytes")),
            verdict, grid.at("same_topology") == true ? "" : "; the active voxels differ");
  }
}

void reportGrids(Job& job, const Volume& volume) {
  const std::vector<std::string> labels = gridLabels(namesOf(volume.grids));
  job["kind"] = "volume";
  job["metadata"] = describeMetadata(volume.metadata);
  job["grids"] = Json::array();
  job.say("  kind    volume of {} {}", labels.size(), labels.size() == 1 ? "grid" : "grids");
  for (size_t index = 0; index < labels.size(); ++index)
    job["grids"].push_back(describeGrid(volume.grids[index], labels[index]));
  sayGrids(job, job["grids"]);
}

std::vector<GridError> reportGridErrors(Job& job, const Volume& source, const VolumeFile& file) {
  const std::vector<std::string> labels = gridLabels(namesOf(file.grids));
  std::vector<GridError> errors;
  Json grids = Json::array();
  for (size_t index = 0; index < labels.size(); ++index) {
    const auto& [header, voxels, codec] = file.grids[index];
    auto [error, json] =
        scoreGrid(source.grids[index], decodeVoxels(header, voxels), voxels.size(), labels[index], job.backend());
    errors.push_back(error);
    grids.push_back(std::move(json));
  }
  sayScores(job, job["grids"] = grids);
  return errors;
}

}  // namespace skewfield
