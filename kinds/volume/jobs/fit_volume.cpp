// Fits a volume a grid at a time, so that memory follows its largest grid.
#include <numeric>

#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

class VolumeFit {
 public:
  VolumeFit(Job& job, const io::VolumeSource& source, const Options& options)
      : job_(job), source_(source), options_(options), limits_(source.grids.size()) {
    for (const io::VolumeSource::Grid& grid : source.grids) size_ += grid.size;
  }

  long steps() const { return steps_; }

  std::string run(const Goal& goal) {
    job_.monitor().throwIfStopped();
    if (wantsFieldStorage(options_)) return packFields(goal);
    budget_ = {latticeOf(options_), seedOf(options_), goal.seconds, goal.steps};
    return packWithin(goal.maxBytes, std::bind_front(&VolumeFit::pack, this), job_.monitor());
  }

  /// Reports each grid of the file as it decodes, and gives the job its misses.
  ModelError score(const StoredVolume& stored) {
    const std::vector<std::string> labels = gridLabels(namesOf(stored.grids));
    Json grids = Json::array();
    for (size_t index = 0; index < labels.size(); ++index) {
      auto [error, json] = scoreGrid(grid(index), stored.grids[index], labels[index], job_.backend());
      job_.missAll(missesOfGrid(error, limits_[index].value(), options_, labels[index]));
      grids.push_back(std::move(json));
    }
    sayScores(job_, job_["grids"] = grids);
    noteAPoorLook(job_, grids, options_);
    return worstOf(grids);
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

  std::string packFields(const Goal& goal) {
    const std::vector<std::string> labels = gridLabels(namesOf(source_.grids));
    // Every grid is checked before any is fitted. Until then, a byte stands in for its field.
    std::vector<EncodedGrid> grids;
    std::vector<double> work;
    for (size_t index = 0; index < labels.size(); ++index) {
      requireDensity(grid(index), labels[index]);
      grids.push_back({grid(index).header, "?"});
      work.push_back(fieldWorkOf(grid(index)));
    }
    FieldAllowance allowance(goal, encodeVolumeFile(source_.metadata, grids).size(),
                             std::accumulate(work.begin(), work.end(), 0.0), job_.trainingBackend(), job_.monitor());
    for (size_t index = 0; index < grids.size(); ++index) {
      limits_[index] = limitsFor(grid(index), options_);
      grids[index].payload = allowance.fit(grid(index), limits_[index].value(), nullptr).payload;
    }
    steps_ = allowance.steps();
    return encodeVolumeFile(source_.metadata, grids, kFieldGridChunk);
  }

  std::string pack(double errorScale, double effort, KnownCurves& curves) {
    const double from = std::exchange(done_, std::min(1.0, done_ + effort));
    const Monitor monitor = job_.monitor().part(from, done_);
    const Tuner tuner{budget_.part(effort), job_.trainingBackend(), monitor, steps_};
    SetFit set(false, curves);
    std::vector<EncodedGrid> grids;
    double done = 0;
    for (size_t index = 0; index < limits_.size(); ++index) {
      const VoxelGrid& source = grid(index);
      if (!limits_[index]) limits_[index] = limitsFor(source, options_);
      const SetFit::Grid own{&source, limits_[index]->scaled(errorScale), 0, index};
      const double before = std::exchange(done, done + source_.grids[index].size / std::max(size_, 1.0));
      grids.push_back({source.header, std::move(set.add({&own, 1}, tuner.part(before, done))[0])});
      monitor.progress("training", std::min(1.0, done));
    }
    return encodeVolumeFile(source_.metadata, grids);
  }

  Job& job_;
  const io::VolumeSource& source_;
  const Options& options_;
  FieldBudget budget_;
  std::vector<std::optional<GridLimits>> limits_;
  std::optional<VoxelGrid> grid_;
  size_t gridIndex_ = 0;
  double size_ = 0, done_ = 0;
  long steps_ = 0;
};

}  // namespace

void fitVolume(Job& job, io::VolumeSource source, ModelOutput& output, const Options& options) {
  addMetadata(source.metadata, options);
  std::vector<std::string> wanted = options.all(kGrid);
  for (const io::LeftOutGrid& grid : source.leftOut) std::erase(wanted, grid.name);
  selectGrids(namesOf(source.grids), wanted);
  const std::vector<Miss> leftOut = keepWantedGrids(source, options);
  if (source.grids.empty() && !leftOut.empty()) throw Error("{}", leftOut[0].message);
  for (const Miss& miss : leftOut) job.monitor().note(miss.message);
  VolumeFit fit(job, source, options);
  const std::string bytes = fit.run(output.limits());
  job.monitor().progress("training", 1);
  const bool interrupted = job.monitor().stopped();
  output.writer().addAll(bytes);

  job["kind"] = "volume";
  job["steps"] = fit.steps();
  const ModelError error = fit.score(decodeVolumeFile(Container(bytes)));
  if (!job.misses().empty() && wantsFieldStorage(options)) sayFieldsFallShort(job);
  job.missAll(leftOut);
  output.finish({"a volume", error, source.bytes, interrupted});
}

void fitVolumeFile(Job& job, const Path& input, ModelOutput& output, const Options& options) {
  job.monitor().progress("reading", 0);
  if (const std::optional<std::string> note = noteOnLossySource(input)) job.monitor().note(*note);
  fitVolume(job, io::openVolume(input), output, options);
}

}  // namespace skewfield
