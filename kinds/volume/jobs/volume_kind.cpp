#include "jobs/render.hpp"
#include "kinds/volume/jobs/piece_making.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_pairing.hpp"
#include "kinds/volume/model/volume_reader.hpp"

namespace skewfield {
namespace {

/// The one that the options leave.
template <typename Grid>
Grid levelSetAmong(std::vector<Grid> grids, const Options& options) {
  keepGrids(grids, options.all(kGrid));
  std::erase_if(grids, [](const Grid& grid) { return !grid.header.isLevelSet(); });
  if (grids.empty()) throw Error("it has no level set, and so no solid");
  return onlyGrid(grids);
}

/// Any other grid beside it would be lost, so that takes --grid.
bool asksForALevelSetsField(const Source& source, const Options& options) {
  if (!asksForAField(options)) return false;
  io::VolumeSource volume = openGrids(source);
  keepMatching(volume, options.all(kGrid));
  const bool alone = volume.carried.empty() && (volume.leftOut.empty() || options.has(kGrid));
  return alone && volume.grids.size() == 1 && volume.grids[0].read().header.isLevelSet();
}

ClosedMesh solidOfLevelSet(const Source& source, const Options& options) {
  io::VolumeSource volume = openGrids(source);
  keepGrids(volume.grids, options.all(kGrid));
  return {io::meshOfLevelSet(levelSetAmong(volume.read().grids, {}), {})};
}

class VolumeModel final : public Model {
 public:
  explicit VolumeModel(StoredVolume volume) : volume_(std::move(volume)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(stage(job).outline(), viewpoint, width, height);
  }
  Picture render(Job& job, const Camera& camera) const override {
    return stage(job).preview(job, 0).render(camera, job.monitor());
  }
  Scene scene(Job& job, const Options& /*options*/, const SceneLimits& limits) const override {
    return stage(job).scene(job, std::array{0.0}, limits);
  }
  std::vector<io::UsdFrame> outline(Job& job, const Options& /*options*/) const override {
    return {outlineOf(volume_, {}, job.backend())};
  }
  Contents describe(Job& job) const override {
    return infoOf(volume_, [&](const StoredGrid& grid) { return grid.decode(job.backend()); });
  }

  Result bake(Job& job, const Path& output, const Options& options) const override {
    const io::GridFileFormat format = gridFormatOf(job, options, output);
    if (io::isWritableMesh(output)) return bakeMesh(job, output, options);
    if (DenseBake::writes(output)) return bakeDense(job, output, options);
    if (io::isShaderFile(output)) return bakeShader(job, output, options);
    if (!output.empty() && !io::isVdb(output))
      throw UsageError(
          "{}: a volume bakes to .vdb, .nvdb, .npy, .ktx2, .dds, .png, .exr, .glsl, .hlsl or .usda; 'render' makes "
          "pictures",
          output.string());
    const std::optional<double> voxelSize = voxelSizeFor(volume_, options, job.backend());
    const std::vector<std::string> names = namesOf(volume_.grids), labels = gridLabels(names);
    std::optional<io::VolumeWriter> writer;
    if (!output.empty()) writer.emplace(output, volume_.metadata, names, format, volume_.carried);
    noteAnyCarried(job, output, options);
    Result result;
    uint64_t voxels = 0;
    std::vector<std::string> emptied;
    for (size_t index = 0; index < names.size(); ++index) {
      const StoredGrid& grid = volume_.grids[index];
      job.monitor().progress("baking", static_cast<double>(index) / static_cast<double>(names.size()));
      const io::GridChanges changes = changesFor(grid.header, voxelSize, options);
      VoxelGrid decoded = grid.decode(job.backend(), options[kCrop], voxelSize);
      const bool filled = decoded.activeVoxels() > 0;
      job.monitor().throwIfStopped();
      if (!writer) {
        result.grids.emplace_back(std::move(decoded), changes);
        continue;
      }
      const uint64_t written = writer->add(std::move(decoded), changes);
      if (filled && written == 0) emptied.push_back(labels[index]);
      voxels += written;
    }
    if (!writer) return result;
    writer->commit();
    job.monitor().progress("baking", 1);
    noteIfEmpty(job, voxels, "the bake", options);
    for (size_t index = 0; index < emptied.size() && voxels > 0; ++index)
      noteIfEmpty(job, 0, fmt::format("grid '{}'", emptied[index]), options);
    const std::string what =
        fmt::format("{} {} with {} active voxels", names.size(), names.size() == 1 ? "grid" : "grids", voxels);
    return {.written = Written{.path = output, .what = what, .activeVoxels = voxels}};
  }

  Result compare(Job& job, const Path& /*model*/, const Source& source, const Options& options) const override {
    GridComparison comparison(job, options);
    return comparison.finish({}, comparison.add(source, volume_));
  }

  ClosedMesh solid(Job& job, const Options& options) const override {
    return {io::meshOfLevelSet(levelSetAmong(volume_.grids, options).decode(job.backend()), {})};
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    return {.scores = verifyGrids(job, source, volume_, target)};
  }

  void decodeAll(Job& job) const override {
    const auto attempt = [&](const std::string& name, const std::function<void()>& decode) {
      job.monitor().throwIfStopped();
      try {
        decode();
      } catch (const Error& error) {
        job.miss(
            {.limit = "damage", .message = fmt::format("grid '{}' is lost: {}", name, error.what()), .grid = name});
      }
    };
    for (const StoredGrid& grid : volume_.grids) attempt(grid.header.name(), [&] { grid.decode(job.backend()); });
    for (const CarriedGrid& grid : volume_.carried) attempt(grid.name, grid.read);
  }

 private:
  Result bakeMesh(Job& job, const Path& output, const Options& options) const {
    const StoredGrid& grid = volume_.grids.empty() ? onlyGrid(volume_.grids) : *levelSetToMesh(volume_, options);
    const Mesh mesh = io::meshOfLevelSet(grid.decode(job.backend()), {voxelSizeFor(volume_, options, job.backend())});
    return {.written = writeMeshTo(output, mesh)};
  }

  Result bakeDense(Job& job, const Path& output, const Options& options) const {
    job.outputs().claim(io::boundsFileOf(output));
    const DenseBake dense(job, std::array{0}, asFrames(), output, options);
    std::vector<VoxelGrid> grids;
    for (const StoredGrid& grid : volume_.grids) grids.push_back(grid.decode(job.backend()));
    dense.write(output, std::move(grids));
    noteAnyCarried(job, output, options);
    return {.written = dense.written(output, fileSize(output))};
  }

  Result bakeShader(Job& job, const Path& output, const Options& options) const {
    refuseForShader(options, {});
    job.outputs().claim(io::bufferFileOf(output));
    return {.written =
                writeShaderTo(output, output.stem().string(), gridShaderOf(onlyGrid(volume_.grids), job.backend()))};
  }

  void noteAnyCarried(Job& job, const Path& output, const Options& options) const {
    std::vector<CarriedInfo> carried;
    listCarried(volume_.carried, carried);
    noteCarried(job, carried, output, options);
  }

  VolumeStage::Frames asFrames() const {
    return [this](double /*time*/) { return volume_; };
  }
  VolumeStage& stage(Job& job) const { return stage_ ? *stage_ : stage_.emplace(job, std::array{0}, asFrames()); }

  StoredVolume volume_;
  mutable std::optional<VolumeStage> stage_;
};

std::unique_ptr<Model> openVolume(const Container& container, const Selection& selection) {
  StoredVolume volume = decodeVolumeFile(container);
  requireGrids(volume, selection.grids);
  keepMatching(volume, selection.grids);
  return std::make_unique<VolumeModel>(std::move(volume));
}

Result describeVolumeFile(Job& job, const Path& path, const Options& /*options*/) {
  return {infoOfFile(path, job.monitor())};
}

Selection selectGridsAlone(const Options& options) { return {options.all(kGrid)}; }

}  // namespace

io::UsdFrame outlineOf(const StoredVolume& volume, std::optional<int> frame, const Backend& backend) {
  io::UsdFrame outline{frame};
  for (const StoredGrid& grid : volume.grids) {
    outline.grids.push_back(grid.header);
    const Box3d own = grid.voxels->bounds(backend);
    if (!own.empty()) outline.bounds = {lowest(outline.bounds.low, own.low), highest(outline.bounds.high, own.high)};
  }
  return outline;
}

std::optional<double> voxelSizeFor(const StoredVolume& volume, const Options& options, const Backend& backend) {
  const std::optional<int> resolution = options[kResolution];
  if (!resolution) return options[kVoxelSize];
  Box3d bounds = outlineOf(volume, {}, backend).bounds;
  if (const std::optional<Box3d> crop = options[kCrop]; crop && !bounds.empty())
    bounds = {crop->clamp(bounds.low), crop->clamp(bounds.high)};
  return !bounds.empty() && largest(bounds.size()) > 0 ? std::optional(largest(bounds.size()) / *resolution)
                                                       : std::nullopt;
}

void noteCarried(Job& job, std::span<const CarriedInfo> grids, const Path& output, const Options& options) {
  const bool changes =
      options.has(kCrop) || options.has(kVoxelSize) || options.has(kResolution) || options.has(kCompression);
  for (const auto& [name, contents] : grids) {
    if (extensionOf(output) != ".vdb") {
      job.monitor().note(fmt::format("left out grid '{}': it holds {}, which only a .vdb file takes", name, contents));
    } else if (changes) {
      job.monitor().note(
          fmt::format("grid '{}' holds {}, and is written just as it was in its source", name, contents));
    }
  }
}

const StoredGrid* levelSetToMesh(const StoredVolume& volume, const Options& options) {
  std::vector<StoredGrid> levelSets = volume.grids;
  std::erase_if(levelSets, [](const StoredGrid& grid) { return !grid.header.isLevelSet(); });
  if ((levelSets.empty() && !volume.grids.empty()) || options.has(kAs) || options.has(kCrop))
    throw UsageError("only a level set bakes to a mesh, and without --as or --crop");
  if (levelSets.empty()) return nullptr;
  onlyGrid(levelSets);
  return &*std::ranges::find_if(volume.grids, [](const StoredGrid& grid) { return grid.header.isLevelSet(); });
}

io::GridChanges changesFor(const GridHeader& header, std::optional<double> voxelSize, const Options& options) {
  if (options[kAs] == GridClass::LevelSet && !header.isLevelSet())
    throw UsageError("grid '{}' is not a level set, and cannot be made into one", header.name());
  return {voxelSize, options[kAs] == GridClass::Fog};
}

const Kind& volumeKind() {
  static const Kind kind{
      .reader = volumeReader(),
      .sourceName = "a volume",
      .modelName = "a volume",
      .inputs = ".vdb, .nvdb",
      .options = {{Command::Fit, {&kStorage, &kBasis, &kEffort, &kLook, &kPsnr, &kMaxError, &kGrid, &kMetadata}},
                  {Command::Bake, {&kVoxelSize, &kAs, &kGrid, &kCrop, &kCompression, &kBits}},
                  {Command::Eval, {&kPicture}},
                  {Command::Render, {&kGrid}},
                  {Command::Query, {&kGrid}}},
      .recognises = io::isVdb,
      .takesArrays = holds<io::VolumeSource>,
      .describeInput = describeVolumeFile,
      .fit = fitVolume,
      .open = openVolume,
      .select = selectGridsAlone,
      .solids = {{&kGrid}, asksForALevelSetsField, solidOfLevelSet}};
  return kind;
}

}  // namespace skewfield
