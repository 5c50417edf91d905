#include "io/mesh/mesh_file.hpp"
#include "jobs/render.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_pairing.hpp"
#include "kinds/volume/model/volume_reader.hpp"

namespace skewfield {
namespace {

class VolumeModel final : public Model {
 public:
  explicit VolumeModel(StoredVolume volume) : volume_(std::move(volume)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(preview(job).outline(), viewpoint, width, height);
  }
  Picture render(Job& job, const Camera& camera) const override { return preview(job).render(camera, job.monitor()); }
  void describe(Job& job) const override {
    reportGrids(job, volume_.metadata, namesOf(volume_.grids),
                [&](size_t index) { return volume_.grids[index].decode(job.backend()); });
    reportFieldsAlone(job, volume_.grids);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    const io::GridFileFormat format = gridFormatOf(job, options, output);
    if (io::isWritableMesh(output)) return bakeMesh(job, output, options);
    if (!io::isVdb(output))
      throw UsageError("{}: a volume bakes to .vdb or .nvdb; 'render' makes pictures", output.string());
    const std::optional<double> voxelSize = voxelSizeFor(volume_, options, job.backend());
    const std::vector<std::string> names = namesOf(volume_.grids), labels = gridLabels(names);
    io::VolumeWriter writer(output, volume_.metadata, names, format);
    uint64_t voxels = 0;
    std::vector<std::string> emptied;
    for (size_t index = 0; index < names.size(); ++index) {
      const StoredGrid& grid = volume_.grids[index];
      job.monitor().progress("baking", static_cast<double>(index) / static_cast<double>(names.size()));
      const io::GridChanges changes = changesFor(grid.header, voxelSize, options);
      VoxelGrid decoded = grid.decode(job.backend(), options[kCrop], voxelSize);
      const bool filled = decoded.activeVoxels() > 0;
      job.monitor().throwIfStopped();
      const uint64_t written = writer.add(std::move(decoded), changes);
      if (filled && written == 0) emptied.push_back(labels[index]);
      voxels += written;
    }
    writer.commit();
    job.monitor().progress("baking", 1);
    noteIfEmpty(job, voxels, "the bake", options);
    for (size_t index = 0; index < emptied.size() && voxels > 0; ++index)
      noteIfEmpty(job, 0, fmt::format("grid '{}'", emptied[index]), options);
    job["active_voxels"] = voxels;
    job.wrote(output,
              fmt::format("{} {} with {} active voxels", names.size(), names.size() == 1 ? "grid" : "grids", voxels));
  }

  void compare(Job& job, const Path& model, const Path& source, const Options& options) const override {
    const std::vector<std::string> labels = gridLabels(namesOf(volume_.grids));
    Json grids = Json::array();
    std::optional<VoxelGrid> worst;
    size_t worstIndex = 0;
    const io::VolumeSource rest =
        forPairedGrids(source, volume_, job.backend(), [&](size_t index, const VoxelGrid& grid) {
          grids.push_back(scoreGrid(grid, volume_.grids[index], labels[index], job.backend()).second);
          if (options.has(kPicture) && (!worst || rankOf(grids.back()) < rankOf(grids[worstIndex])))
            std::tie(worst, worstIndex) = std::pair(grid, index);
        });
    for (const io::LeftOutGrid& grid : rest.leftOut) job.monitor().note(io::describeLeftOut(grid));
    job.compareSizes(fileSize(model), rest.bytes);
    job["kind"] = "volume";
    sayScores(job, job["grids"] = grids);
    if (options.has(kPicture) && !worst) throw Error("it has no grid to draw");
    if (worst)
      writeComparison(job, options, *worst, volume_.grids[worstIndex].decode(job.backend()),
                      fmt::format("grid '{}'", labels[worstIndex]));
  }

  void verify(Job& job, const Path& source, const Options& target) const override {
    const Json grids = verifyGrids(job, source, volume_, target);
    sayScores(job, job["grids"] = grids);
  }

  void decodeAll(Job& job) const override {
    for (const StoredGrid& grid : volume_.grids) {
      job.monitor().throwIfStopped();
      try {
        grid.decode(job.backend());
      } catch (const Error& error) {
        job.miss({.limit = "damage",
                  .message = fmt::format("grid '{}' is lost: {}", grid.header.name(), error.what()),
                  .grid = grid.header.name()});
      }
    }
  }

 private:
  void bakeMesh(Job& job, const Path& output, const Options& options) const {
    const StoredGrid& grid = onlyGrid(volume_.grids);
    if (!grid.header.isLevelSet() || options.has(kAs) || options.has(kCrop))
      throw UsageError("only a level set bakes to a mesh, and without --as or --crop");
    job.writeMesh(output,
                  io::meshOfLevelSet(grid.decode(job.backend()), {voxelSizeFor(volume_, options, job.backend())}));
  }

  const VolumePreview& preview(Job& job) const {
    return preview_ ? *preview_ : preview_.emplace(previewOf(volume_, job.backend()));
  }

  StoredVolume volume_;
  mutable std::optional<VolumePreview> preview_;
};

std::unique_ptr<Model> openVolume(const Container& container, const Selection& selection) {
  StoredVolume volume = decodeVolumeFile(container);
  keepGrids(volume.grids, selection.grids);
  return std::make_unique<VolumeModel>(std::move(volume));
}

void describeVolumeFile(Job& job, const Path& path, const Options& /*options*/) {
  const io::VolumeSource source = io::openVolume(path);
  reportGrids(job, source.metadata, namesOf(source.grids), [&](size_t index) { return source.grids[index].read(); });
  reportGridFile(job, path, source);
}

Selection selectGridsAlone(const Options& options) { return {options.all(kGrid)}; }

}  // namespace

VolumePreview previewOf(const StoredVolume& volume, const Backend& backend) {
  std::vector<const StoredGrid*> filled;
  std::vector<GridHeader> headers;
  for (const StoredGrid& grid : volume.grids) {
    if (!grid.voxels->bounds(backend).empty()) headers.push_back(filled.emplace_back(&grid)->header);
  }
  const GridRoles roles = chooseRoles(headers);
  std::optional<VoxelGrid> density, fire;
  if (roles.density) density = filled[*roles.density]->decode(backend);
  if (roles.fire) fire = filled[*roles.fire]->decode(backend);
  return {density ? &*density : nullptr, fire ? &*fire : nullptr};
}

std::optional<double> voxelSizeFor(const StoredVolume& volume, const Options& options, const Backend& backend) {
  const std::optional<int> resolution = options[kResolution];
  if (!resolution) return options[kVoxelSize];
  Box3d bounds;
  for (const StoredGrid& grid : volume.grids) {
    const Box3d own = grid.voxels->bounds(backend);
    if (!own.empty()) bounds = {lowest(bounds.low, own.low), highest(bounds.high, own.high)};
  }
  if (const std::optional<Box3d> crop = options[kCrop]; crop && !bounds.empty())
    bounds = {crop->clamp(bounds.low), crop->clamp(bounds.high)};
  return !bounds.empty() && largest(bounds.size()) > 0 ? std::optional(largest(bounds.size()) / *resolution)
                                                       : std::nullopt;
}

io::GridChanges changesFor(const GridHeader& header, std::optional<double> voxelSize, const Options& options) {
  if (options[kAs] == GridClass::LevelSet && !header.isLevelSet())
    throw UsageError("grid '{}' is not a level set, and cannot be made into one", header.name());
  return {voxelSize, options[kAs] == GridClass::Fog};
}

const Kind& volumeKind() {
  static const Kind kind{.reader = volumeReader(),
                         .sourceName = "a volume",
                         .modelName = "a volume",
                         .inputs = ".vdb, .nvdb",
                         .options = {{Command::Fit, {&kStorage, &kLook, &kPsnr, &kMaxError, &kGrid, &kMetadata}},
                                     {Command::Bake, {&kVoxelSize, &kAs, &kGrid, &kCrop, &kCompression}},
                                     {Command::Eval, {&kPicture}},
                                     {Command::Render, {&kGrid}},
                                     {Command::Query, {&kGrid}}},
                         .recognises = io::isVdb,
                         .describeInput = describeVolumeFile,
                         .fit = fitVolumeFile,
                         .open = openVolume,
                         .select = selectGridsAlone};
  return kind;
}

}  // namespace skewfield
