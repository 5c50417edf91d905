#include "kinds/sequence/jobs/sequence_chunk.hpp"

#include "kinds/sequence/jobs/sequence_options.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

class ChunkFit {
 public:
  ChunkFit(const std::vector<Volume>& frames, const Options& options)
      : frames_(frames), temporal_(frames.size() > 1 && options[kForm] != SequenceForm::Frames) {
    std::map<std::string, size_t> known;
    for (size_t frame = 0; frame < frames.size(); ++frame) {
      const std::vector<std::string> labels = gridLabels(namesOf(frames[frame].grids));
      starts_.push_back(limits_.size());
      for (size_t index = 0; index < labels.size(); ++index) {
        const VoxelGrid& grid = frames[frame].grids[index];
        const size_t label = known.try_emplace(labels[index], known.size()).first->second;
        if (label == byLabel_.size()) byLabel_.emplace_back();
        byLabel_[label].push_back({&grid, limitsFor(grid, options), frame, limits_.size()});
        limits_.push_back(byLabel_[label].back().limits);
        size_ += sizeOf(grid);
      }
    }
  }

  const GridLimits& limits(size_t frame, size_t grid) const { return limits_[starts_[frame] + grid]; }

  std::string pack(double errorScale, KnownCurves& curves, const Tuner& tuner) const {
    std::vector<EncodedFrame> encoded;
    for (const Volume& frame : frames_)
      encoded.push_back({frame.metadata, std::vector<EncodedGrid>(frame.grids.size())});
    SetFit set(temporal_, curves);
    double done = 0;
    for (std::vector<SetFit::Grid> grids : byLabel_) {
      const double from = done;
      for (SetFit::Grid& grid : grids) {
        grid.limits = grid.limits.scaled(errorScale);
        done += sizeOf(*grid.source) / std::max(size_, 1.0);
      }
      // A chunk whose training was cut short would not be what a whole run makes.
      tuner.monitor.throwIfStopped();
      std::vector<std::string> payloads = set.add(grids, tuner.part(from, done));
      for (size_t index = 0; index < grids.size(); ++index)
        encoded[grids[index].frame].grids[grids[index].place - starts_[grids[index].frame]] = {
            grids[index].source->header, std::move(payloads[index])};
      tuner.monitor.progress("training", std::min(1.0, done));
    }
    tuner.monitor.throwIfStopped();
    return encodeFrames(encoded, temporal_);
  }

 private:
  static double sizeOf(const VoxelGrid& grid) {
    return static_cast<double>(grid.blocks.size()) * grid.header.type.components;
  }

  const std::vector<Volume>& frames_;
  bool temporal_;
  std::vector<std::vector<SetFit::Grid>> byLabel_;
  std::vector<GridLimits> limits_;  ///< by place
  std::vector<size_t> starts_;      ///< the place of each frame's first grid
  double size_ = 0;
};

}  // namespace

FittedChunk fitChunk(Job& job, std::span<const int> numbers, const std::vector<Volume>& frames, const Options& options,
                     const Goal& goal, const Monitor& monitor) {
  const ChunkFit fit(frames, options);
  const FieldBudget budget{latticeOf(options), seedOf(options), goal.seconds, goal.steps};
  double done = 0;
  long steps = 0;
  const auto pack = [&](double errorScale, double effort, KnownCurves& curves) {
    const double from = std::exchange(done, std::min(1.0, done + effort));
    return fit.pack(errorScale, curves, {budget.part(effort), job.trainingBackend(), monitor.part(from, done), steps});
  };
  FittedChunk fitted{kFramesChunk, packWithin(goal.maxBytes, pack, monitor)};
  monitor.throwIfStopped();

  const FrameChunk chunk = decodeFrames(Payload(fitted.payload), frames.size());
  Json perFrame = Json::array();
  std::string missed;
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    const std::vector<std::string> labels = gridLabels(namesOf(frames[frame].grids));
    Json grids = Json::array();
    for (size_t grid = 0; grid < labels.size(); ++grid) {
      auto [error, json] =
          scoreGrid(frames[frame].grids[grid], chunk.frames[frame].grids[grid], labels[grid], job.backend());
      if (const auto target = missedTarget(error, fit.limits(frame, grid), options))
        missed = fmt::format("{} for grid '{}' of frame {}", *target, frames[frame].grids[grid].header.name(),
                             numbers[frame]);
      grids.push_back(std::move(json));
    }
    perFrame.push_back({{"frame", numbers[frame]}, {"grids", std::move(grids)}});
  }
  fitted.scores = {{"chunk", describeChunk(numbers, chunk, fitted.payload.size())},
                   {"per_frame", std::move(perFrame)},
                   {"steps", steps},
                   {"missed", missed}};
  return fitted;
}

}  // namespace skewfield
