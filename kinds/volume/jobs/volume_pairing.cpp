#include "kinds/volume/jobs/volume_pairing.hpp"

#include "kinds/volume/jobs/volume_score.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

/// How a grid differs in what the errors of its voxels do not show, or null. A field alone keeps no voxels.
const char* differenceOf(const GridHeader& source, const StoredGrid& stored, const GridError& error) {
  if (!source.placement.coincidesWith(stored.header.placement)) return "another transform";
  if (source.type.name() != stored.header.type.name()) return "another type";
  if (source.background != stored.header.background) return "another background";
  return error.sameTopology || stored.voxels->isFieldAlone() ? nullptr : "other active voxels";
}

/// Calls `use(index, grid)` with the source's grid for each of the model's: the next that has its name and type, and
/// its number of voxels if there are several. Returns the source with only the grids that the model lacks, and with
/// the bytes of the others.
io::VolumeSource forPairedGrids(const Source& source, const StoredVolume& model, const Backend& backend,
                                const std::function<void(size_t, const VoxelGrid&)>& use) {
  io::VolumeSource rest = openGrids(source);
  std::vector<io::VolumeSource::Grid>& left = rest.grids;
  for (size_t index = 0; index < model.grids.size(); ++index) {
    const GridHeader& header = model.grids[index].header;
    const auto alike = [&](const io::VolumeSource::Grid& other) {
      return other.header.name() == header.name() && other.header.type.components == header.type.components;
    };
    auto found = std::ranges::find_if(left, alike);
    if (found == left.end())
      throw FileError(source.path, fmt::format("it has no grid like the model's '{}'", header.name()));
    if (std::ranges::count_if(left, alike) > 1) {
      const double voxels = model.grids[index].decode(backend).activeVoxels();
      const auto same = std::ranges::find_if(left, [&](const io::VolumeSource::Grid& other) {
        return alike(other) && other.read().activeVoxels() == voxels;
      });
      if (same != left.end()) found = same;
    }
    use(index, found->read());
    left.erase(found);
  }
  for (const io::VolumeSource::Grid& grid : left) rest.bytes -= grid.bytes;
  for (const CarriedGrid& grid : rest.carried) rest.bytes -= hasGrid(model, grid.name) ? 0 : grid.bytes;
  return rest;
}

}  // namespace

io::VolumeSource openGrids(const Source& source) {
  return source.arrays ? *source.held<io::VolumeSource>() : io::openVolume(source.path);
}

GridScores GridComparison::add(const Source& source, const StoredVolume& model, std::optional<int> frame) {
  const std::vector<std::string> labels = gridLabels(namesOf(model.grids));
  GridScores scores;
  const io::VolumeSource rest = forPairedGrids(source, model, job_.backend(), [&](size_t index, const VoxelGrid& grid) {
    scores.push_back(scoreGrid(grid, model.grids[index], labels[index], job_.backend()).second);
    if (!picture_.empty() && (!worst_ || scores.back().rank() < worst_->rank))
      worst_ = {scores.back().rank(), grid, model.grids[index], subjectOf(labels[index], frame)};
  });
  sourceBytes_ += rest.bytes;
  for (size_t index = 0; index < rest.leftOut.size() && !frame; ++index)
    job_.monitor().note(io::describeLeftOut(rest.leftOut[index]));
  return scores;
}

Result GridComparison::finish(Contents contents, Scores scores) const {
  Result result{
      .contents = std::move(contents), .scores = std::move(scores), .sourceBytes = sourceBytes_, .picture = picture_};
  if (picture_.empty()) return result;
  if (!worst_) throw Error("it has no grid to draw");
  const VoxelGrid decoded = worst_->stored.decode(job_.backend());
  const std::vector<FogReading> fogs = GridTraits(worst_->source).fogs;
  io::writePicture(picture_,
                   LookMeter(worst_->source, &decoded, fogs.empty() ? FogReading{.magnitudes = true} : fogs.back())
                       .compare(decoded));
  result.remarks = {fmt::format("Wrote {}: {}{} as the source, the result, and {:g} times their difference",
                                picture_.string(), fogs.empty() ? "the size of the values of " : "", worst_->subject,
                                kDifferenceGain)};
  return result;
}

GridScores verifyGrids(Job& job, const Source& source, const StoredVolume& model, const Options& target,
                       std::optional<int> frame) {
  const std::vector<std::string> labels = gridLabels(namesOf(model.grids));
  const auto miss = [&](const char* limit, const std::string& grid, const std::string& fault) {
    job.miss({.limit = limit, .message = subjectOf(grid, frame) + " " + fault, .grid = grid, .frame = frame});
  };
  GridScores grids;
  const io::VolumeSource rest = forPairedGrids(source, model, job.backend(), [&](size_t index, const VoxelGrid& grid) {
    job.monitor().throwIfStopped();
    auto [error, score] = scoreGrid(grid, model.grids[index], labels[index], job.backend());
    job.missAll(missesOfGrid(error, limitsFor(grid, labels[index], target), target, score.grid, frame));
    if (const char* difference = differenceOf(grid.header, model.grids[index], error))
      miss("source", labels[index], fmt::format("has {} in the source", difference));
    grids.push_back(std::move(score));
  });
  for (const io::VolumeSource::Grid& grid : rest.grids) miss("grid", grid.header.name(), "is not in the model");
  for (const io::LeftOutGrid& grid : rest.leftOut) miss("grid", grid.name, "is not in the model");
  for (const CarriedGrid& grid : rest.carried) {
    const auto same = [&](const CarriedGrid& kept) {
      return kept.name == grid.name && kept.type == grid.type && kept.read() == grid.read();
    };
    if (std::ranges::none_of(model.carried, same))
      miss("grid", grid.name, "is not in the model as it is in the source");
  }
  return grids;
}

}  // namespace skewfield
