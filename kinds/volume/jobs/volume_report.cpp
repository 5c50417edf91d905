// What `fit`, `eval` and `info` say about a volume's grids.
#include "kinds/volume/jobs/volume_report.hpp"

#include "io/image/image_file.hpp"
#include "io/vdb/bake_mark.hpp"
#include "kinds/volume/fit/swing.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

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

/// The entries that are text.
Json describeMetadata(const std::vector<Attribute>& metadata) {
  Json json = Json::object();
  for (const auto& [name, type, bytes] : metadata) {
    if (type == "string") json[name] = bytes;
  }
  return json;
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

std::pair<GridError, Json> scoreGrid(const VoxelGrid& source, const StoredGrid& stored, const std::string& label,
                                     const Backend& backend) {
  // A field stays open for as long as its sampler does.
  const auto field = stored.voxels->isFieldAlone() ? stored.voxels->sampler(backend) : nullptr;
  const VoxelGrid result = stored.decode(backend);
  const GridTraits traits(source);
  GridError error = ErrorMeter(source, traits, {}, &result).measure(result);
  if (field) error.swing = swingOf(*field, source);
  Json json = headerJson(result, label);
  json.update({{"bytes", stored.bytes},
               {"storage", stored.voxels->storage()},
               {"psnr", error.rmse > 0 ? Json(error.psnr()) : Json()},
               {"look", error.look && error.worst > 0 ? Json(*error.look) : Json()},
               {"typical_error", error.typical ? Json(*error.typical) : Json()},
               {"local_error", error.local},
               {"rmse", error.rmse},
               {"max_error", error.worst},
               {"same_topology", error.sameTopology}});
  if (field) json.update({{"field_alone", true}, {"swing", error.swing}});
  if (stored.header.isLevelSet())
    json.update({{"mean_error_voxels", error.mean / traits.voxelLength.value_or(1)},
                 {"surface_error_voxels", error.surface.value_or(0)}});
  return {error, json};
}

void sayScores(Job& job, const Json& grids) {
  const size_t width = widestLabel(grids);
  for (const Json& grid : grids) {
    const auto number = [&](const char* key) { return grid.at(key).get<double>(); };
    const bool exact = grid.at("psnr").is_null();
    std::string verdict = exact ? "exact"
                                : fmt::format("{:.1f} dB, worst error {:.3g} ({})", number("psnr"), number("max_error"),
                                              grid.at("storage").get<std::string>());
    // Parts of format 1 have neither of these.
    if (grid.value("look", Json()).is_number())
      verdict = fmt::format("look {:.1f} dB, PSNR {}", number("look"), verdict);
    if (!exact && grid.value("typical_error", Json()).is_number())
      verdict += fmt::format(", typical error {:.3g}%", 100 * number("typical_error"));
    if (!exact && grid.contains("mean_error_voxels"))
      verdict += fmt::format(", mean {:.2g} voxels", number("mean_error_voxels"));
    if (!exact && grid.contains("surface_error_voxels"))
      verdict += fmt::format(", {:.2g} at the surface", number("surface_error_voxels"));
    if (grid.contains("swing")) verdict += fmt::format(", swing {:.2g}", number("swing"));
    job.say("  grid    {:{}}  {:>9}  {}{}", grid.at("label").get<std::string>(), width, sizeText(grid.at("bytes")),
            verdict,
            grid.contains("field_alone")       ? "; no voxels are kept"
            : grid.at("same_topology") == true ? ""
                                               : "; the active voxels differ");
  }
}

std::pair<double, double> rankOf(const Json& score) {
  const auto number = [&](const char* key) {
    return score.value(key, Json()).is_number() ? score.at(key).get<double>() : HUGE_VAL;
  };
  return {number("look"), number("psnr")};
}

ModelError worstOf(const Json& grids) {
  double look = HUGE_VAL, psnr = HUGE_VAL;
  for (const Json& grid : grids) {
    look = std::min(look, rankOf(grid).first);
    psnr = std::min(psnr, rankOf(grid).second);
  }
  return {.psnr = psnr, .look = look < HUGE_VAL ? std::optional<float>(look) : std::nullopt};
}

void noteAPoorLook(Job& job, const Json& grids, const Options& options) {
  for (const Json& grid : grids) {
    const double look = rankOf(grid).first;
    if (look >= std::min(kPoorLook, options[kLook].value_or(kPoorLook))) continue;
    job.monitor().note(
        fmt::format("grid '{}' has a look of only {:.1f} dB, and under {:g} a render of it differs visibly from its "
                    "source; {} keeps faint values",
                    grid.at("label").get<std::string>(), look, kPoorLook,
                    options.has(kMaxSize) ? "a larger --max-size" : "--quality or --look"));
  }
}

void reportGrids(Job& job, const std::vector<Attribute>& metadata, const std::vector<std::string>& names,
                 const std::function<VoxelGrid(size_t)>& read) {
  const std::vector<std::string> labels = gridLabels(names);
  job["kind"] = "volume";
  job["metadata"] = describeMetadata(metadata);
  job["grids"] = Json::array();
  for (size_t index = 0; index < labels.size(); ++index)
    job["grids"].push_back(describeGrid(read(index), labels[index]));
  job.say("  kind    volume of {} {}", labels.size(), labels.size() == 1 ? "grid" : "grids");
  sayGrids(job, job["grids"]);
}

void reportGridFile(Job& job, const Path& path, const io::VolumeSource& source) {
  for (const io::LeftOutGrid& grid : source.leftOut) job.monitor().note(io::describeLeftOut(grid));
  const std::string mark = io::findBakeMark(path).text;
  if (mark.empty()) return;
  job["bake_mark"] = mark;
  job.say("  mark    {}", mark);
}

void reportFieldsAlone(Job& job, const std::vector<StoredGrid>& grids) {
  bool any = false;
  for (size_t index = 0; index < grids.size(); ++index) {
    if (!grids[index].voxels->isFieldAlone()) continue;
    job["grids"][index].update({{"storage", grids[index].voxels->storage()}, {"field_alone", true}});
    any = true;
  }
  if (any) job.say("  storage a field alone; the voxels above are those of a bake");
}

void writeComparison(Job& job, const Options& options, const VoxelGrid& source, const VoxelGrid& result,
                     const std::string& which) {
  const Path path = options[kPicture].value();
  const std::vector<FogReading> fogs = GridTraits(source).fogs;
  const bool fog = !fogs.empty();
  io::writePicture(path,
                   LookMeter(source, &result, fog ? fogs.back() : FogReading{.magnitudes = true}).compare(result));
  job["picture"] = path.string();
  job.say("Wrote {}: {}{} as the source, the result, and {:g} times their difference", path.string(),
          fog ? "" : "the size of the values of ", which, kDifferenceGain);
}

}  // namespace skewfield
