#include "kinds/volume/jobs/volume_pairing.hpp"

#include "kinds/volume/jobs/volume_report.hpp"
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

}  // namespace

io::VolumeSource forPairedGrids(const Path& source, const StoredVolume& model, const Backend& backend,
                                const std::function<void(size_t, const VoxelGrid&)>& use) {
  io::VolumeSource rest = io::openVolume(source);
  std::vector<io::VolumeSource::Grid>& left = rest.grids;
  for (size_t index = 0; index < model.grids.size(); ++index) {
    const GridHeader& header = model.grids[index].header;
    const auto alike = [&](const io::VolumeSource::Grid& other) {
      return other.header.name() == header.name() && other.header.type.components == header.type.components;
    };
    auto found = std::ranges::find_if(left, alike);
    if (found == left.end())
      throw FileError(source, fmt::format("it has no grid like the model's '{}'", header.name()));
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
  return rest;
}

Json verifyGrids(Job& job, const Path& source, const StoredVolume& model, const Options& target,
                 std::optional<int> frame) {
  const std::vector<std::string> labels = gridLabels(namesOf(model.grids));
  const auto miss = [&](const char* limit, const std::string& grid, const std::string& fault) {
    job.miss({.limit = limit,
              .message = fmt::format("grid '{}'{} {}", grid, frame ? fmt::format(" of frame {}", *frame) : "", fault),
              .grid = grid,
              .frame = frame});
  };
  Json grids = Json::array();
  const io::VolumeSource rest = forPairedGrids(source, model, job.backend(), [&](size_t index, const VoxelGrid& grid) {
    job.monitor().throwIfStopped();
    auto [error, json] = scoreGrid(grid, model.grids[index], labels[index], job.backend());
    job.missAll(missesOfGrid(error, limitsFor(grid, target), target, labels[index], frame));
    if (const char* difference = differenceOf(grid.header, model.grids[index], error))
      miss("source", labels[index], fmt::format("has {} in the source", difference));
    grids.push_back(std::move(json));
  });
  for (const io::VolumeSource::Grid& grid : rest.grids) miss("grid", grid.header.name(), "is not in the model");
  for (const io::LeftOutGrid& grid : rest.leftOut) miss("grid", grid.name, "is not in the model");
  return grids;
}

}  // namespace skewfield
