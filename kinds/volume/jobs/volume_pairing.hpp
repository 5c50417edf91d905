#pragma once
// A model's grids beside those of a source, for `eval` and `verify`.

#include "jobs/job.hpp"
#include "kinds/volume/model/stored_grid.hpp"

namespace skewfield {

io::VolumeSource openGrids(const Source& source);

/// Scores volumes against their sources, and keeps the worst grid of all for --picture.
class GridComparison {
 public:
  GridComparison(Job& job, const Options& options) : job_(job), picture_(options[kPicture].value_or(Path())) {}

  /// It notes the grids that cannot be carried, unless the volume is a frame.
  GridScores add(const Source& source, const StoredVolume& model, std::optional<int> frame = {});
  /// Writes any picture, and gives that and the sources' size.
  Result finish(Contents contents, Scores scores) const;

 private:
  struct Worst {
    std::pair<double, double> rank;
    VoxelGrid source;
    StoredGrid stored;
    std::string subject;
  };

  Job& job_;
  Path picture_;
  std::optional<Worst> worst_;
  uint64_t sourceBytes_ = 0;
};

/// Gives the job a miss for each grid of the source that the model lacks, or does not hold within the target.
GridScores verifyGrids(Job& job, const Source& source, const StoredVolume& model, const Options& target,
                       std::optional<int> frame = {});

}  // namespace skewfield
