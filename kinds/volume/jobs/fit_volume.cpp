// Fits a volume a grid at a time, so that memory follows its largest grid.
#include <numeric>

#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_pairing.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

class VolumeFit {
 public:
  VolumeFit(Job& job, const io::VolumeSource& source, const Options& options)
      : job_(job), source_(source), options_(options), limits_(source.grids.size()) {
    for (const io::VolumeSource::Grid& grid : source.grids) size_ += grid.size;
  }

  std::string run(const Tuner& tuner) {
    job_.monitor().throwIfStopped();
    return wantsFieldStorage(options_) ? encodeFields(tuner)
                                       : encodeWithin(tuner, std::bind_front(&VolumeFit::encode, this));
  }

  /// Measures each grid of the file as it decodes, and gives the job its misses.
  GridScores score(const StoredVolume& stored) {
    const std::vector<std::string> labels = gridLabels(namesOf(stored.grids));
    GridScores grids;
    for (size_t index = 0; index < labels.size(); ++index) {
      auto [error, own] = scoreGrid(grid(index), stored.grids[index], labels[index], job_.backend());
      job_.missAll(missesOfGrid(error, limits_[index].value(), options_, labels[index]));
      grids.push_back(std::move(own));
    }
    noteAPoorLook(job_, grids, options_);
    return grids;
  }

 private:
  /// Only the latest is kept.
  const VoxelGrid& grid(size_t index) {
    if (!grid_ || gridIndex_ != index) {
      grid_.reset();
      grid_ = source_.grids[index].read();
      gridIndex_ = index;
    }
    return *grid_;
  }

  std::string encodeFields(const Tuner& tuner) {
    const std::vector<std::string> labels = gridLabels(namesOf(source_.grids));
    // Every grid is checked before any is fitted. Until then, a byte stands in for its field.
    std::vector<EncodedGrid> grids;
    std::vector<double> work;
    for (size_t index = 0; index < labels.size(); ++index) {
      work.push_back(surveyDensity(grid(index), labels[index]));
      grids.push_back({grid(index).header, "?"});
    }
    FieldAllowance allowance(tuner, encodeVolumeFile(source_.metadata, grids).size(),
                             std::accumulate(work.begin(), work.end(), 0.0));
    for (size_t index = 0; index < grids.size(); ++index) {
      limits_[index] = limitsFor(grid(index), options_);
      grids[index].payload = allowance.fit(grid(index), work[index], limits_[index].value(), nullptr).payload;
    }
    return encodeVolumeFile(source_.metadata, grids, kFieldGridChunk);
  }

  std::string encode(double errorScale, KnownCurves& curves, const Tuner& tuner) {
    SetFit set(false, curves);
    std::vector<EncodedGrid> grids;
    double done = 0;
    for (size_t index = 0; index < limits_.size(); ++index) {
      const VoxelGrid& source = grid(index);
      if (!limits_[index]) limits_[index] = limitsFor(source, options_);
      const SetFit::Grid own{&source, limits_[index]->scaled(errorScale), 0, index};
      const double before = std::exchange(done, done + source_.grids[index].size / std::max(size_, 1.0));
      grids.push_back({source.header, std::move(set.add({&own, 1}, tuner.part(before, done))[0])});
      tuner.monitor.progress("training", std::min(1.0, done));
    }
    return encodeVolumeFile(source_.metadata, grids);
  }

  Job& job_;
  const io::VolumeSource& source_;
  const Options& options_;
  std::vector<std::optional<GridLimits>> limits_;
  std::optional<VoxelGrid> grid_;
  size_t gridIndex_ = 0;
  double size_ = 0;
};

}  // namespace

Result fitVolume(Job& job, const Source& given, ModelOutput& output, const Options& options) {
  job.monitor().progress("reading", 0);
  if (const std::optional<std::string> note = given.arrays ? std::nullopt : noteOnLossySource(given.path))
    job.monitor().note(*note);
  io::VolumeSource source = openGrids(given);
  addMetadata(source.metadata, options);
  std::vector<std::string> wanted = options.all(kGrid);
  for (const io::LeftOutGrid& grid : source.leftOut) std::erase(wanted, grid.name);
  selectGrids(namesOf(source.grids), wanted);
  const std::vector<Miss> leftOut = keepWantedGrids(source, options);
  if (source.grids.empty() && !leftOut.empty()) throw Error("{}", leftOut[0].message);
  for (const Miss& miss : leftOut) job.monitor().note(miss.message);
  VolumeFit fit(job, source, options);
  Training training;
  const std::string bytes = fit.run({output.settings(), job.trainingBackend(), job.monitor(), training.steps});
  job.monitor().progress("training", 1);
  training.interrupted = job.monitor().stopped();
  output.addAll(bytes);

  const GridScores scores = fit.score(decodeVolumeFile(Container(bytes)));
  if (!job.misses().empty() && wantsFieldStorage(options)) sayFieldsFallShort(job);
  job.missAll(leftOut);
  return output.finish({.scores = scores, .training = training, .sourceBytes = source.bytes}, "a volume",
                       worstOf(scores));
}

}  // namespace skewfield
