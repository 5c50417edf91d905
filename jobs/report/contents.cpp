#include "core/base/frame_runs.hpp"
#include "jobs/report/printer.hpp"

namespace skewfield {
namespace {

void print(Printer& /*out*/, std::monostate /*nothing*/) {}

void print(Printer& out, const FieldInfo& field) {
  const char* lattice = field.lattice == Lattice::Simplex ? "simplex" : "grid";
  out.json["field"] = {{"lattice", lattice},
                       {"basis", field.network ? "linear" : "smooth"},
                       {"levels", field.levels},
                       {"parameters", field.parameters}};
  out.say("  field   {} {} levels{}, {} parameters", field.levels, lattice,
          field.network ? fmt::format(", {} hidden layers of {}", field.network->hiddenLayers, field.network->width)
                        : " of smooth splines",
          field.parameters);
}

void print(Printer& out, const MeshInfo& mesh) {
  out.json.update({{"kind", "mesh"}, {"vertices", mesh.vertices}, {"triangles", mesh.triangles}});
  out.say("  kind    mesh of {} vertices and {} triangles", mesh.vertices, mesh.triangles);
  printBounds(out, mesh.bounds);
}

void print(Printer& out, const ScanInfo& scan) {
  out.json.update({{"kind", "scan"}, {"points", scan.points}, {"normals", scan.normals}});
  out.say("  kind    scan of {} points, {} normals", scan.points, scan.normals ? "with" : "without");
  if (!scan.bounds.empty()) printBounds(out, scan.bounds);
}

void print(Printer& out, const SdfInfo& sdf) {
  out.json["kind"] = "sdf";
  out.say("  kind    signed distance field");
  printBounds(out, sdf.bounds);
  out.json["storage"] = sdf.field ? "field" : "faces";
  if (sdf.field) return print(out, *sdf.field);
  out.json["faces"] = sdf.faces;
  out.say("  faces   {} triangles, which are answered from exactly", sdf.faces);
}

void print(Printer& out, const VolumeInfo& volume, std::optional<int> frame = {}) {
  out.json.update({{"kind", "volume"}, {"metadata", Json::object()}, {"grids", volume.grids}});
  for (const auto& [name, type, bytes] : volume.metadata) {
    if (type == "string") out.json["metadata"][name] = bytes;
  }
  out.say("  kind    volume of {} {}", volume.grids.size(), volume.grids.size() == 1 ? "grid" : "grids");
  size_t width = 0;
  for (const GridInfo& grid : volume.grids) width = std::max(width, grid.label.size());
  for (const GridInfo& grid : volume.grids)
    out.say("  grid    {:{}}  {}{}, {}, {} active voxels of size {:.4g}", grid.label, width, grid.type,
            grid.half ? " as half" : "", grid.gridClass, grid.activeVoxels, grid.voxelSize);
  printCarried(out, volume.carried);
  if (!volume.bakeMark.empty()) {
    out.json["bake_mark"] = volume.bakeMark;
    out.say("  mark    {}", volume.bakeMark);
  }
  if (frame) out.say("          (as in frame {})", *frame);
  if (std::ranges::any_of(volume.grids, [](const GridInfo& grid) { return !grid.fieldStorage.empty(); }))
    out.say("  storage a field alone; the voxels above are those of a bake");
}

void print(Printer& out, const SequenceInfo& sequence) {
  const auto& [frames, chunks, example, baked, shard] = sequence;
  if (example) print(out, example->second, example->first);
  if (shard) out.say("  kind    part {}/{} of a sequence", (*shard)[0], (*shard)[1]);
  out.json.update({{"kind", shard ? "part" : "sequence"}, {"frames", frames}});
  setIfAny(out.json, "chunks", chunks);
  setIfAny(out.json, "grids", baked);
  setIfAny(out.json, "shard", shard);
  out.say("  frames  {} ({} in all)", frames.empty() ? "none" : framesText(frames), frames.size());
  if (!chunks) return;
  const auto moving = std::ranges::count(*chunks, true, &ChunkInfo::temporal);
  out.say("  chunks  {} in 4D, {} as separate frames", moving, chunks->size() - moving);
}

void print(Printer& out, const CaptureInfo& capture) {
  const auto missing = std::ranges::count(capture.shots, Path(), &CaptureInfo::Shot::photo);
  out.json.update({{"kind", "photos"}, {"missing", missing}});
  out.say("  kind    {} cameras, {} without a photo", capture.shots.size(), missing);
  Box3d bounds;
  for (const auto& [name, photo, camera] : capture.shots) {
    if (camera.width == 0) continue;
    bounds.include(camera.position);
    out.json["cameras"].push_back({{"name", name.string()},
                                   {"photo", photo.empty() ? Json() : Json(photo.string())},
                                   {"width", camera.width},
                                   {"height", camera.height},
                                   {"position", camera.position},
                                   {"forward", camera.forward},
                                   {"up", camera.up},
                                   {"focal", {camera.focalX, camera.focalY}},
                                   {"centre", {camera.centreX, camera.centreY}}});
  }
  if (!bounds.empty()) printBounds(out, bounds);
}

void print(Printer& out, const FootageInfo& footage) {
  out.json["kind"] = footage.photos ? "photos" : "video";
  setIfAny(out.json, "photos", footage.photos);
  out.say("  kind    {} with no cameras; 'fit' finds them",
          footage.photos ? fmt::format("{} photos", *footage.photos) : "a video");
}

void print(Printer& out, const RadianceInfo& radiance) {
  out.json.update({{"kind", "radiance"}, {"background", radiance.background}, {"up", radiance.up}});
  out.say("  kind    radiance field{}", radiance.background ? ", with a background beyond its bounds" : "");
  printBounds(out, radiance.bounds);
  print(out, radiance.field);
}

void print(Printer& out, const ImageFormat& image) {
  const char* depth = std::array{"8-bit", "16-bit", "half", "float"}[static_cast<int>(image.depth)];
  out.json.update({{"kind", "image"},
                   {"width", image.width},
                   {"height", image.height},
                   {"channels", image.channels()},
                   {"depth", depth}});
  out.say("  kind    image of {} by {} pixels, {} {}{}", image.width, image.height, depth,
          image.colours == 1 ? "grey" : "colour", image.alpha ? " with alpha" : "");
}

void print(Printer& out, const TableInfo& table) {
  out.json.update({{"kind", "function"}, {"rows", table.rows}, {"columns", Json::array()}});
  out.say("  kind    table of {} rows and {} columns", table.rows, table.width);
  for (const ColumnInfo& column : table.columns) {
    out.json["columns"].push_back({{"name", column.name}, {"range", column.range}});
    out.say("  column  {}, from {:.6g} to {:.6g}", column.name, column.range.low, column.range.high);
  }
}

void print(Printer& out, const FunctionInfo& function) {
  const auto& [rows, heldOut, axes, channels, field] = function;
  out.json.update({{"kind", "function"}, {"dimensions", axes.size()}, {"rows", rows}, {"held_out_rows", heldOut}});
  out.say("  kind    function of {} coordinates, from {} rows, of which {} were held out", axes.size(), rows, heldOut);
  for (const auto& [name, range, warped, psnr] : axes) {
    out.json["axes"].push_back({{"name", name}, {"range", range}, {"warped", warped}});
    out.say("  axis    {}, from {:.6g} to {:.6g}{}", name, range.low, range.high,
            warped ? ", warped to spread its rows" : "");
  }
  for (const auto& [name, range, warped, psnr] : channels) {
    out.json["channels"].push_back({{"name", name}, {"range", range}, {"warped", warped}, {"held_out_psnr", psnr}});
    out.say("  value   {}, from {:.6g} to {:.6g}{}, {} on the rows held out", name, range.low, range.high,
            warped ? ", warped to keep its small values" : "", psnrText(psnr));
  }
  print(out, field);
}

}  // namespace

FieldInfo infoOf(const Field& field) {
  size_t parameters = field.groups()[0].count;
  for (const Level& level : field.levels())
    parameters += level.index ? level.index->vertices().size() * level.features : level.parameterCount();
  return {field.levels().size(), parameters, field.lattice(), field.network()};
}

Json headJson(const GridInfo& grid) {
  return {{"name", grid.name},
          {"label", grid.label},
          {"type", grid.type},
          {"half", grid.half},
          {"class", grid.gridClass},
          {"voxel_size", grid.voxelSize},
          {"active_voxels", grid.activeVoxels}};
}

void to_json(Json& json, const Range& range) { json = range.empty() ? Json() : Json{range.low, range.high}; }

void to_json(Json& json, const GridInfo& grid) {
  json = headJson(grid);
  json.update({{"range", grid.range}, {"extent", grid.extent}});
  if (!grid.fieldStorage.empty()) json.update({{"storage", grid.fieldStorage}, {"field_alone", true}});
}

void printCarried(Printer& out, const std::vector<CarriedInfo>& grids) {
  for (const CarriedInfo& grid : grids) {
    out.json["carried"].push_back(grid);
    out.say("  grid    {}  {}, carried without loss", grid.name, grid.contents);
  }
}

void to_json(Json& json, const CarriedInfo& grid) { json = {{"name", grid.name}, {"contents", grid.contents}}; }

void to_json(Json& json, const ChunkInfo& chunk) {
  json = {
      {"first", chunk.first}, {"last", chunk.last}, {"bytes", chunk.bytes}, {"form", chunk.temporal ? "4d" : "frames"}};
}

void printBounds(Printer& out, const Box3d& bounds) {
  const auto& [low, high] = bounds;
  out.json["bounds"] = {{"min", low}, {"max", high}};
  out.say("  bounds  ({:.7g}, {:.7g}, {:.7g}) to ({:.7g}, {:.7g}, {:.7g})", low.x, low.y, low.z, high.x, high.y,
          high.z);
}

void printContents(Printer& out, const Contents& contents) {
  std::visit([&](const auto& own) { print(out, own); }, contents);
}

}  // namespace skewfield
