#include <deque>

#include "codec/voxels/grid_codec.hpp"
#include "kinds/common/jobs/field_report.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

class VolumeFit {
 public:
  VolumeFit(Job& job, const Volume& volume, const Options& options)
      : job_(job), volume_(volume), options_(options), goal_(limitsOf(job, options)) {
    for (const VoxelGrid& grid : volume.grids) {
      job.monitor().throwIfStopped();
      fitters_.emplace_back(grid, SortedGrid(grid, limits_.emplace_back(limitsFor(grid, options)),
                                             splitIntoRegions(originsOf(grid.blocks))));
      values_ += static_cast<double>(fitters_.back().fittedValues());
    }
  }

  const GridLimits& limits(size_t grid) const { return limits_[grid]; }
  long steps() const { return steps_; }

  std::string run() {
    return packWithin(
        goal_.maxBytes, [&](double errorScale, double effort) { return pack(errorScale, effort); },
        [&] { return steps_ > 0 && !job_.monitor().stopped(); });
  }

 private:
  /// With each grid's RMSE `errorScale` times its limit, and this share of the time and steps for fields.
  std::string pack(double errorScale, double effort) {
    VolumeFile file{volume_.metadata};
    for (size_t index = 0; index < fitters_.size(); ++index) {
      GridFitter& fitter = fitters_[index];
      fitter.useResiduals(limits_[index].scaled(errorScale));
      const double share =
          fitter.fittedValues() > 0 ? effort * static_cast<double>(fitter.fittedValues()) / values_ : 0;
      if (const auto budget =
              FieldBudget{latticeOf(options_), seedOf(options_), goal_.seconds, goal_.steps}.part(share)) {
        WarmStarts none;
        steps_ += fitter.tryFields(job_.trainingBackend(), *budget,
                                   job_.monitor().part(done_, std::min(1.0, done_ + share)), none);
      }
      done_ = std::min(1.0, done_ + share);
      job_.monitor().progress("training", done_);
      file.grids.push_back({fitter.packed().header, encodeVoxels(fitter.packed())});
    }
    return encodeVolumeFile(file);
  }

  Job& job_;
  const Volume& volume_;
  const Options& options_;
  Goal goal_;
  std::vector<GridLimits> limits_;
  std::deque<GridFitter> fitters_;
  double values_ = 0, done_ = 0;
  long steps_ = 0;
};

}  // namespace

std::string fitVolume(Job& job, Volume volume, const Options& options,
                      const std::function<void(const std::string&)>& write) {
  addMetadata(volume, options);
  keepGrids(volume.grids, options.all(kGrid));
  VolumeFit fit(job, volume, options);
  std::string bytes = fit.run();
  job.monitor().progress("training", 1);
  write(bytes);

  job["kind"] = "volume";
  job["steps"] = fit.steps();
  const std::vector<GridError> errors = reportGridErrors(job, volume, decodeVolumeFile(Container(bytes)));
  std::string missed;
  for (size_t grid = 0; grid < errors.size(); ++grid) {
    if (!meets(errors[grid], fit.limits(grid), options)) {
      missed = fmt::format("the error for grid '{}'", volume.grids[grid].header.name());
    }
  }
  reportOutcome(job, limitsOf(job, options), bytes.size(), job.monitor().stopped(), missed);
  return bytes;
}

void fitVolumeFile(Job& job, const Path& input, const Path& output, const Options& options) {
  job.monitor().progress("reading", 0);
  fitVolume(job, io::readVolume(input, job.monitor()), options, [&](const std::string& bytes) {
    writeFile(output, bytes);
    job.wrote(output, "a volume");
    job.compareSizes(output, input);
  });
}

}  // namespace skewfield
