#include "kinds/sequence/jobs/sequence_chunk.hpp"

#include <numeric>

#include "kinds/sequence/jobs/sequence_options.hpp"
#include "kinds/volume/jobs/field_storage.hpp"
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

  std::string encode(double errorScale, KnownCurves& curves, const Tuner& tuner) const {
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

  std::string encodeFields(const Tuner& tuner) const {
    // What a grid's length adds to the directory, once it has one.
    constexpr size_t kLengthBytes = 4;
    std::vector<EncodedFrame> encoded;
    std::vector<double> work;
    for (const Volume& frame : frames_) {
      encoded.push_back({frame.metadata});
      for (const VoxelGrid& grid : frame.grids) {
        encoded.back().grids.push_back({grid.header});
        work.push_back(surveyDensity(grid, grid.header.name()));
      }
    }
    FieldAllowance allowance(tuner, encodeFrames(encoded, temporal_).size() + kLengthBytes * limits_.size(),
                             std::accumulate(work.begin(), work.end(), 0.0));
    std::vector<FittedDensity> before;
    for (size_t frame = 0; frame < frames_.size(); ++frame) {
      std::vector<FittedDensity> fitted;
      for (const VoxelGrid& grid : frames_[frame].grids) {
        tuner.monitor.throwIfStopped();
        const size_t place = fitted.size();
        const bool follows =
            temporal_ && place < before.size() && frames_[frame - 1].grids[place].header.name() == grid.header.name();
        fitted.push_back(allowance.fit(grid, work[starts_[frame] + place], limits(frame, place),
                                       follows ? &before[place] : nullptr));
        encoded[frame].grids[place].payload = fitted.back().payload;
      }
      before = std::move(fitted);
    }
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
                     const Budget& budget, const Monitor& monitor) {
  const ChunkFit fit(frames, options);
  const bool fields = wantsFieldStorage(options);
  FittedChunk fitted{fields ? kFieldFramesChunk : kFramesChunk};
  ChunkScores& scores = fitted.scores;
  const Tuner tuner{{budget, latticeOf(options), seedOf(options)}, job.trainingBackend(), monitor, scores.steps};
  fitted.payload = fields ? fit.encodeFields(tuner) : encodeWithin(tuner, std::bind_front(&ChunkFit::encode, &fit));
  monitor.throwIfStopped();

  const Payload payload(fitted.payload);
  const FrameChunk chunk = fields ? decodeFieldFrames(payload, frames.size()) : decodeFrames(payload, frames.size());
  scores.chunk = {numbers.front(), numbers.back(), fitted.payload.size(), chunk.temporal};
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    const std::vector<std::string> labels = gridLabels(namesOf(frames[frame].grids));
    scores.frames.push_back({numbers[frame]});
    for (size_t grid = 0; grid < labels.size(); ++grid) {
      auto [error, score] =
          scoreGrid(frames[frame].grids[grid], chunk.frames[frame].grids[grid], labels[grid], job.backend());
      for (Miss& miss : missesOfGrid(error, fit.limits(frame, grid), options, labels[grid], numbers[frame]))
        addMiss(scores.misses, std::move(miss));
      scores.frames.back().grids.push_back(std::move(score));
    }
  }
  return fitted;
}

}  // namespace skewfield
