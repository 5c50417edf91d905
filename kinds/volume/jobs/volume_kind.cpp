#include "core/base/parallel.hpp"
#include "io/mesh/mesh_file.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/model/volume_reader.hpp"

namespace skewfield {
namespace {

class VolumeModel final : public Model {
 public:
  explicit VolumeModel(VolumeFile file) : file_(std::move(file)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(preview(job).outline(), viewpoint, width, height);
  }
  Picture render(Job& job, const Camera& camera) const override { return preview(job).render(camera, job.monitor()); }
  void describe(Job& job) const override { reportGrids(job, decodeVolume(file_, job.backend())); }

  void bake(Job& job, const Path& output, const Options& options) const override {
    if (io::isWritableMesh(output)) return bakeMesh(job, output, options);
    if (!io::isVdb(output))
      throw UsageError("{}: a volume bakes to .vdb or .nvdb; 'render' makes pictures", output.string());
    job.monitor().progress("baking", 0);
    Volume volume = decodeVolume(file_, job.backend());
    const io::GridChanges changes = changesFor(volume, options);
    job.monitor().throwIfStopped();
    const uint64_t voxels = io::writeVolume(output, std::move(volume), changes);
    job.monitor().progress("baking", 1);
    job["active_voxels"] = voxels;
    job.wrote(output, fmt::format("{} {} with {} active voxels", file_.grids.size(),
                                  file_.grids.size() == 1 ? "grid" : "grids", voxels));
  }

  void compare(Job& job, const Path& source, const Options& /*options*/) const override {
    std::vector<GridHeader> headers;
    for (const VolumeFile::Grid& grid : file_.grids) headers.push_back(grid.header);
    const Volume paired = pairedGrids(
        source, headers, [&](size_t grid) { return file_.grids[grid].decode(job.backend()).activeVoxels(); },
        job.monitor());
    job["kind"] = "volume";
    reportGridErrors(job, paired, file_);
  }

 private:
  void bakeMesh(Job& job, const Path& output, const Options& options) const {
    if (!onlyGrid(file_.grids).header.isLevelSet() || options[kAs])
      throw UsageError("only a level set bakes to a mesh, and without --as");
    Volume volume = decodeVolume(file_, job.backend());
    const io::GridChanges changes = changesFor(volume, options);
    job.writeMesh(output, io::meshOfLevelSet(std::move(volume.grids[0]), changes));
  }

  const VolumePreview& preview(Job& job) const {
    if (preview_) return *preview_;
    std::vector<const VolumeFile::Grid*> filled;
    std::vector<GridHeader> headers;
    for (const VolumeFile::Grid& grid : file_.grids) {
      if (!grid.voxels.empty()) headers.push_back(filled.emplace_back(&grid)->header);
    }
    return preview_.emplace(previewOf(headers, [&](size_t index) { return filled[index]->decode(job.backend()); }));
  }

  VolumeFile file_;
  mutable std::optional<VolumePreview> preview_;
};

std::unique_ptr<Model> openVolume(const Container& container, const Selection& selection) {
  VolumeFile file = decodeVolumeFile(container);
  keepGrids(file.grids, selection.grids);
  return std::make_unique<VolumeModel>(std::move(file));
}

void describeVolumeFile(Job& job, const Path& path, const Options& /*options*/) {
  reportGrids(job, io::readVolume(path, job.monitor()));
}

Selection selectGridsAlone(const Options& options) { return {options.all(kGrid)}; }

}  // namespace

Volume pairedGrids(const Path& source, std::span<const GridHeader> headers,
                   const std::function<double(size_t)>& voxelsOf, const Monitor& monitor) {
  Volume all = io::readVolume(source, monitor), paired;
  for (const GridHeader& header : headers) {
    const auto alike = [&](const VoxelGrid& other) {
      return other.header.name() == header.name() && other.header.type.components == header.type.components;
    };
    auto found = std::ranges::find_if(all.grids, alike);
    if (found == all.grids.end())
      throw FileError(source, fmt::format("it has no grid like the model's '{}'", header.name()));
    if (std::ranges::count_if(all.grids, alike) > 1) {
      const double voxels = voxelsOf(paired.grids.size());
      const auto same = std::ranges::find_if(
          all.grids, [&](const VoxelGrid& other) { return alike(other) && other.activeVoxels() == voxels; });
      if (same != all.grids.end()) found = same;
    }
    paired.grids.push_back(std::move(*found));
    all.grids.erase(found);
  }
  return paired;
}

VolumePreview previewOf(std::span<const GridHeader> headers, const std::function<VoxelGrid(size_t)>& decode) {
  const GridRoles roles = chooseRoles(headers);
  std::optional<VoxelGrid> density, fire;
  if (roles.density) density = decode(*roles.density);
  if (roles.fire) fire = decode(*roles.fire);
  return {density ? &*density : nullptr, fire ? &*fire : nullptr};
}

Volume decodeVolume(const VolumeFile& file, const Backend& backend) {
  Volume volume{std::vector<VoxelGrid>(file.grids.size()), file.metadata};
  parallelFor(file.grids.size(), [&](size_t index) { volume.grids[index] = file.grids[index].decode(backend); });
  return volume;
}

io::GridChanges changesFor(const Volume& volume, const Options& options) {
  io::GridChanges changes{options[kVoxelSize], options[kAs] == GridClass::Fog};
  Box3d bounds;
  for (const VoxelGrid& grid : volume.grids) {
    if (options[kAs] == GridClass::LevelSet && !grid.header.isLevelSet()) {
      throw UsageError("grid '{}' is not a level set, and cannot be made into one", grid.header.name());
    }
    if (!options[kResolution]) continue;
    for (const Vec3d& corner : grid.worldCorners()) bounds.include(corner);
  }
  if (!bounds.empty()) changes.voxelSize = largest(bounds.size()) / *options[kResolution];
  return changes;
}

const Kind& volumeKind() {
  static const Kind kind{.reader = volumeReader(),
                         .sourceName = "a volume",
                         .modelName = "a volume",
                         .inputs = ".vdb, .nvdb",
                         .options = {{Command::Fit, {&kPsnr, &kMaxError, &kGrid, &kMetadata}},
                                     {Command::Bake, {&kVoxelSize, &kAs, &kGrid}},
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
