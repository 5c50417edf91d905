#include "kinds/volume/jobs/volume_score.hpp"

#include "io/vdb/bake_mark.hpp"
#include "kinds/volume/fit/swing.hpp"
#include "kinds/volume/jobs/piece_making.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

GridInfo headOf(const VoxelGrid& grid, const std::string& label) {
  const GridHeader& header = grid.header;
  return {header.name(),
          label,
          header.type.name(),
          header.text("class").empty() ? "unknown" : header.text("class"),
          header.type.half,
          header.placement.voxelSize(),
          static_cast<uint64_t>(std::min(grid.activeVoxels(), 1e19))};
}

}  // namespace

GridInfo infoOf(const VoxelGrid& grid, const std::string& label) {
  GridInfo info = headOf(grid, label);
  Box3d box;
  for (const Vec3d& corner : grid.worldCorners()) box.include(corner);
  info.range = ordinaryRange(grid);
  info.extent = box.empty() ? 0 : largest(box.size());
  return info;
}

VolumeInfo infoOf(const StoredVolume& volume, const std::function<VoxelGrid(const StoredGrid&)>& decode) {
  VolumeInfo info{volume.metadata};
  for (const std::string& label : gridLabels(namesOf(volume.grids))) {
    const StoredGrid& grid = volume.grids[info.grids.size()];
    info.grids.push_back(infoOf(decode(grid), label));
    if (grid.voxels->isFieldAlone()) info.grids.back().fieldStorage = grid.voxels->storage();
  }
  listCarried(volume.carried, info.carried);
  return info;
}

VolumeInfo infoOfFile(const Path& path, const Monitor& monitor) {
  const io::VolumeSource source = io::openVolume(path);
  VolumeInfo info{source.metadata, {}, io::findBakeMark(path).text};
  for (const std::string& label : gridLabels(namesOf(source.grids)))
    info.grids.push_back(infoOf(source.grids[info.grids.size()].read(), label));
  listCarried(source.carried, info.carried);
  for (const io::LeftOutGrid& grid : source.leftOut) monitor.note(io::describeLeftOut(grid));
  return info;
}

std::pair<GridError, GridScore> scoreGrid(const VoxelGrid& source, const StoredGrid& stored, const std::string& label,
                                          const Backend& backend, const std::optional<Measurement>& known) {
  // A field stays open for as long as its sampler does.
  const auto field = stored.voxels->isFieldAlone() ? stored.voxels->sampler(backend) : nullptr;
  const VoxelGrid result = stored.decode(backend);
  const GridTraits traits = known ? known->traits : GridTraits(source);
  GridError error = known && known->digest == digestOf(result)
                        ? known->error
                        : ErrorMeter(source, traits, {}, &result).measure(result);
  GridScore score{headOf(result, label),
                  stored.bytes,
                  stored.voxels->storage(),
                  error.rmse > 0 ? error.psnr() : HUGE_VAL,
                  error.rmse,
                  error.worst,
                  error.sameTopology};
  if (error.worst > 0) score.look = error.look;
  score.typical = error.typical;
  score.local = error.local;
  if (field) score.swing = error.swing = swingOf(*field, source);
  if (stored.header.isLevelSet()) {
    score.meanVoxels = error.mean / traits.voxelLength.value_or(1);
    score.surfaceVoxels = error.surface.value_or(0);
    score.normalDegrees = error.normals.value_or(0);
  }
  return {error, score};
}

ModelError worstOf(const GridScores& scores) {
  double look = HUGE_VAL, psnr = HUGE_VAL;
  for (const GridScore& score : scores) {
    look = std::min(look, score.look.value_or(HUGE_VAL));
    psnr = std::min(psnr, score.psnr);
  }
  return {.psnr = psnr, .look = look < HUGE_VAL ? std::optional<float>(look) : std::nullopt};
}

void noteAPoorLook(Job& job, const GridScores& scores, const Options& options) {
  for (const GridScore& score : scores) {
    const double look = score.look.value_or(HUGE_VAL);
    if (look >= std::min(kPoorLook, options[kLook].value_or(kPoorLook))) continue;
    job.monitor().note(fmt::format(
        "grid '{}' has a look of only {:.1f} dB, and under {:g} a render of it differs visibly from its "
        "source; {} keeps faint values",
        score.grid.label, look, kPoorLook, options.has(kMaxSize) ? "a larger --max-size" : "--quality or --look"));
  }
}

}  // namespace skewfield
