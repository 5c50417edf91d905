// Fits a volume a grid at a time, so that memory follows its largest grid.
#include <numeric>

#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/piece_making.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_pairing.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

class VolumeFit {
 public:
  VolumeFit(Job& job, const io::VolumeSource& source, const Options& options)
      : job_(job),
        source_(source),
        options_(options),
        limits_(source.grids.size()),
        labels_(gridLabels(namesOf(source.grids))),
        carried_(addCarried(pieces_, source.carried)) {
    for (const io::VolumeSource::Grid& grid : source.grids) size_ += grid.size;
  }

  std::string run(const FitSettings& settings, long& steps) {
    job_.monitor().throwIfStopped();
    const bool fields = wantsFieldStorage(options_);
    const Tuner tuner = tunerFor(job_, settings, options_, effort_, job_.monitor(), steps);
    if (fields) return encodeFields(tuner);
    Attempt latest;
    const auto attempt = [&](double errorScale, KnownCurves& curves, const Tuner& own) {
      return (latest = encode(errorScale, curves, own)).bytes.size();
    };
    encodeWithin(tuner, effort_, attempt, [&] { best_ = std::move(latest); });
    return std::move(best_.bytes);
  }

  /// Measures each grid of the file as it decodes, and gives the job its misses.
  GridScores score(const StoredVolume& stored) {
    GridScores grids;
    for (size_t index = 0; index < labels_.size(); ++index) {
      auto [error, own] = scoreGrid(grid(index), stored.grids[index], labels_[index], job_.backend(),
                                    index < best_.measurements.size() ? best_.measurements[index] : std::nullopt);
      job_.missAll(missesOfGrid(error, limits_[index].value(), options_, own.grid));
      grids.push_back(std::move(own));
    }
    noteAPoorLook(job_, grids, options_);
    return grids;
  }

 private:
  struct Attempt {
    std::string bytes;
    std::vector<std::optional<Measurement>> measurements;
  };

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
    const bool neural = basisOf(options_) == Basis::Linear;
    const Chunk& codec = neural ? kNeuralGridChunk : kFieldGridChunk;
    // Every grid is checked before any is fitted. Until then, a byte stands in for its field.
    std::vector<EncodedGrid> grids;
    std::vector<double> work;
    for (size_t index = 0; index < labels_.size(); ++index) {
      work.push_back(surveyDensity(grid(index), labels_[index]));
      grids.push_back({grid(index).header, "?"});
    }
    FieldAllowance allowance(tuner, encodeVolumeFile(source_.metadata, grids, codec, carried_, pieces_).size(),
                             std::accumulate(work.begin(), work.end(), 0.0));
    for (size_t index = 0; index < grids.size(); ++index) {
      limits_[index] = limitsFor(grid(index), labels_[index], options_);
      const DensityFrame frame{&grid(index), &limits_[index].value()};
      grids[index].payload = neural ? allowance.fitNeural({&frame, 1}, work[index])[0]
                                    : allowance.fit(*frame.source, work[index], *frame.limits, nullptr).payload;
    }
    return encodeVolumeFile(source_.metadata, grids, codec, carried_, pieces_);
  }

  Attempt encode(double errorScale, KnownCurves& curves, const Tuner& tuner) {
    SetFit set({effort_}, curves);
    Attempt attempt;
    std::vector<EncodedGrid> grids;
    double done = 0;
    for (size_t index = 0; index < limits_.size(); ++index) {
      const VoxelGrid& source = grid(index);
      if (!limits_[index]) limits_[index] = limitsFor(source, labels_[index], options_);
      const SetFit::Grid own{&source, limits_[index]->scaled(errorScale), 0, index};
      const double before = std::exchange(done, done + source_.grids[index].size / std::max(size_, 1.0));
      CodedGrid coded = std::move(set.add(labels_[index], {&own, 1}, tuner.part(before, done))[0]);
      grids.push_back({source.header, std::move(coded.payload)});
      attempt.measurements.push_back(std::move(coded.measurement));
      tuner.monitor.progress("training", std::min(1.0, done));
    }
    attempt.bytes = encodeVolumeFile(source_.metadata, grids, effort_ == Effort::Fast ? kFastGridChunk : kGridChunk,
                                     carried_, pieces_);
    return attempt;
  }

  Job& job_;
  const io::VolumeSource& source_;
  const Options& options_;
  std::vector<std::optional<GridLimits>> limits_;
  Effort effort_ = options_[kEffort].value_or(Effort::Fast);
  std::vector<std::string> labels_;
  PieceMap pieces_;
  std::vector<CarriedEntry> carried_;
  Attempt best_;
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
  if (source.grids.empty() && !source.carried.empty())
    throw Error("it has no volume: grid '{}' holds {}", source.carried[0].name, io::contentsOf(source.carried[0].type));
  std::vector<std::string> wanted = gridsNamedBy(options);
  for (const io::LeftOutGrid& grid : source.leftOut) std::erase(wanted, grid.name);
  requireGrids(source, wanted);
  const std::vector<Miss> leftOut = keepWantedGrids(source, options);
  if (source.grids.empty() && !leftOut.empty()) throw Error("{}", leftOut[0].message);
  for (const Miss& miss : leftOut) job.monitor().note(miss.message);
  VolumeFit fit(job, source, options);
  Training training;
  const std::string bytes = fit.run(output.settings(), training.steps);
  listCarried(source.carried, training.carried);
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
