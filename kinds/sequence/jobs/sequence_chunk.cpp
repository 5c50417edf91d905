#include "kinds/sequence/jobs/sequence_chunk.hpp"

#include "codec/voxels/grid_codec.hpp"
#include "core/base/parallel.hpp"
#include "kinds/sequence/fit/track_fitter.hpp"
#include "kinds/sequence/jobs/sequence_options.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

class ChunkFit {
 public:
  ChunkFit(const std::vector<Volume>& frames, const Options& options) : limits_(frames.size()) {
    parallelFor(frames.size(), [&](size_t frame) {
      for (const VoxelGrid& grid : frames[frame].grids) limits_[frame].push_back(limitsFor(grid, options));
    });
    for (const std::vector<TrackFrame>& track : sortIntoTracks(frames))
      values_ += static_cast<double>(fitters_.emplace_back(track).fittedValues());
    if (options[kForm].value_or(SequenceForm::Auto) != SequenceForm::Auto)
      form_ = options[kForm] == SequenceForm::FourD ? TrackForm::Moving : TrackForm::Frames;
  }

  const GridLimits& limits(size_t frame, size_t grid) const { return limits_[frame][grid]; }
  long steps() const {
    long steps = 0;
    for (const TrackFitter& fitter : fitters_) steps += fitter.steps();
    return steps;
  }

  std::string pack(double errorScale, const std::optional<FieldBudget>& budget, const Backend& backend,
                   const Monitor& monitor) {
    std::vector<std::string> tracks;
    double done = 0;
    for (TrackFitter& fitter : fitters_) {
      const double share = static_cast<double>(fitter.fittedValues()) / std::max(values_, 1.0);
      tracks.push_back(fitter.pack({form_, errorScale, budget ? budget->part(share) : std::nullopt}, backend,
                                   monitor.part(done, done + share)));
      monitor.progress("training", std::min(1.0, done += share));
    }
    return encodeFrames(entries_, tracks);
  }

 private:
  /// A grid goes on with the latest track of its label, if it can.
  std::vector<std::vector<TrackFrame>> sortIntoTracks(const std::vector<Volume>& frames) {
    std::vector<std::vector<TrackFrame>> tracks;
    std::map<std::string, size_t> latest;
    for (size_t frame = 0; frame < frames.size(); ++frame) {
      const std::vector<std::string> labels = gridLabels(namesOf(frames[frame].grids));
      std::map<std::string, size_t> open = latest;
      entries_.push_back({frames[frame].metadata});
      for (size_t grid = 0; grid < labels.size(); ++grid) {
        const TrackFrame next{&frames[frame].grids[grid], limits_[frame][grid]};
        const auto found = open.extract(labels[grid]);
        const size_t track = found && canFollow(tracks[found.mapped()], next) ? found.mapped() : tracks.size();
        if (track == tracks.size()) tracks.emplace_back();
        tracks[latest[labels[grid]] = track].push_back(next);
        entries_.back().grids.push_back({next.grid->header, track});
      }
    }
    return tracks;
  }

  std::vector<std::vector<GridLimits>> limits_;
  std::vector<FrameEntry> entries_;
  std::deque<TrackFitter> fitters_;
  std::optional<TrackForm> form_;
  double values_ = 0;
};

}  // namespace

FittedChunk fitChunk(Job& job, std::span<const int> numbers, const std::vector<Volume>& frames, const Options& options,
                     const Goal& goal, const Monitor& monitor) {
  ChunkFit fit(frames, options);
  const FieldBudget budget{latticeOf(options), seedOf(options), goal.seconds, goal.steps};
  double done = 0;
  const auto pack = [&](double errorScale, double effort) {
    const double from = std::exchange(done, std::min(1.0, done + effort));
    return fit.pack(errorScale, budget.part(effort), job.trainingBackend(), monitor.part(from, done));
  };
  FittedChunk fitted{packWithin(goal.maxBytes, pack, [&] { return fit.steps() > 0; })};
  // A chunk whose training was cut short would not be what a whole run makes.
  monitor.throwIfStopped();

  FrameChunk chunk(fitted.payload, frames.size());
  Json perFrame = Json::array();
  std::string missed;
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    perFrame.push_back(scoreFrame(numbers[frame], frames[frame], chunk, frame, job.backend(),
                                  [&](size_t grid, const GridError& error) {
                                    if (!meets(error, fit.limits(frame, grid), options))
                                      missed = fmt::format("the error for grid '{}' of frame {}",
                                                           frames[frame].grids[grid].header.name(), numbers[frame]);
                                  }));
  }
  fitted.scores = {{"chunk", describeChunk(numbers, chunk, fitted.payload.size())},
                   {"per_frame", std::move(perFrame)},
                   {"steps", fit.steps()},
                   {"missed", missed}};
  return fitted;
}

}  // namespace skewfield
