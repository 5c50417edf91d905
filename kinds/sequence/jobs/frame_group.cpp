#include "kinds/sequence/jobs/frame_group.hpp"

#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

double workOf(const VoxelGrid& grid) { return static_cast<double>(grid.blocks.size()) * grid.header.type.components; }

/// With headers and underlays, and no payloads yet.
std::vector<EncodedFrame> outlineOf(std::span<const SourceFrame> frames) {
  std::vector<EncodedFrame> encoded;
  for (const SourceFrame& frame : frames) {
    encoded.push_back({frame.volume.metadata});
    for (size_t grid = 0; grid < frame.labels.size(); ++grid)
      encoded.back().grids.push_back({frame.volume.grids[grid].header, {}, frame.held[grid].underlay});
  }
  return encoded;
}

/// Whether a grid's field may draw on that in its place in the frame before.
bool followsOn(std::span<const SourceFrame> frames, size_t frame, size_t place, FrameLinks links) {
  if (links != FrameLinks::Previous || frame == 0 || frame >= frames.size()) return false;
  const std::vector<VoxelGrid>&before = frames[frame - 1].volume.grids, &own = frames[frame].volume.grids;
  return place < std::min(before.size(), own.size()) && before[place].header.name() == own[place].header.name() &&
         before[place].header.type.scalar == own[place].header.type.scalar;
}

/// By frame and grid.
using FieldWork = std::vector<std::vector<double>>;

void fitSplineFrames(std::span<const SourceFrame> frames, FrameLinks links, const FieldWork& work,
                     FieldAllowance& allowance, const Monitor& monitor, std::vector<EncodedFrame>& encoded) {
  std::vector<FittedDensity> before;
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    std::vector<FittedDensity> fitted;
    for (const VoxelGrid& grid : frames[frame].volume.grids) {
      monitor.throwIfStopped();
      const size_t place = fitted.size();
      fitted.push_back(allowance.fit(grid, work[frame][place], frames[frame].limits[place],
                                     followsOn(frames, frame, place, links) ? &before[place] : nullptr));
      encoded[frame].grids[place].payload = fitted.back().payload;
    }
    before = std::move(fitted);
  }
}

void fitNeuralFrames(std::span<const SourceFrame> frames, FrameLinks links, const FieldWork& work,
                     FieldAllowance& allowance, const Monitor& monitor, std::vector<EncodedFrame>& encoded) {
  for (size_t first = 0; first < frames.size(); ++first) {
    for (size_t place = 0; place < work[first].size(); ++place) {
      if (followsOn(frames, first, place, links)) continue;
      monitor.throwIfStopped();
      std::vector<DensityFrame> run;
      double own = 0;
      for (size_t frame = first; frame == first || followsOn(frames, frame, place, links); ++frame) {
        run.push_back({&frames[frame].volume.grids[place], &frames[frame].limits[place]});
        own += work[frame][place];
      }
      size_t frame = first;
      for (std::string& payload : allowance.fitNeural(run, own))
        encoded[frame++].grids[place].payload = std::move(payload);
    }
  }
}

}  // namespace

SourceFrame::SourceFrame(int frame, Volume read, const Options& options)
    : number(frame), volume(std::move(read)), labels(gridLabels(namesOf(volume.grids))), held(labels.size()) {
  for (size_t grid = 0; grid < labels.size(); ++grid)
    limits.push_back(limitsFor(volume.grids[grid], labels[grid], options));
}

CodedFrames codeVoxels(std::span<const SourceFrame> frames, const Coding& coding, double errorScale,
                       KnownCurves& curves, const Tuner& tuner) {
  CodedFrames coded{outlineOf(frames)};
  std::vector<std::pair<std::string, std::vector<SetFit::Grid>>> tracks;
  std::map<std::string, size_t> trackOfLabel;
  std::vector<size_t> firstPlaces;
  double allWork = 0, done = 0;
  for (size_t index = 0, place = 0; index < frames.size(); ++index) {
    const auto& [number, volume, labels, limits, held] = frames[index];
    firstPlaces.push_back(place);
    coded.measurements.emplace_back(labels.size());
    for (size_t grid = 0; grid < labels.size(); ++grid, ++place) {
      if (held[grid].whole) {
        coded.measurements[index][grid] = held[grid].layers[0]->measurement;
        continue;
      }
      if (trackOfLabel.try_emplace(labels[grid], tracks.size()).second) tracks.push_back({labels[grid], {}});
      tracks[trackOfLabel[labels[grid]]].second.push_back(
          {&volume.grids[grid], limits[grid].scaled(errorScale), index, place, held[grid].blocks});
      allWork += workOf(volume.grids[grid]);
    }
  }
  SetFit set(coding, curves);
  for (const auto& [label, grids] : tracks) {
    const double from = done;
    for (const SetFit::Grid& grid : grids) done += workOf(*grid.source) / std::max(allWork, 1.0);
    // A chunk whose training was cut short would not be what a whole run makes.
    tuner.monitor.throwIfStopped();
    std::vector<CodedGrid> track = set.add(label, grids, tuner.part(from, done));
    for (size_t index = 0; index < grids.size(); ++index) {
      const size_t frame = grids[index].frame, grid = grids[index].place - firstPlaces[frame];
      coded.frames[frame].grids[grid].payload = std::move(track[index].payload);
      coded.measurements[frame][grid] = std::move(track[index].measurement);
    }
    tuner.monitor.progress("training", std::min(1.0, done));
  }
  tuner.monitor.throwIfStopped();
  return coded;
}

CodedFrames codeFields(std::span<const SourceFrame> frames, Basis basis, FrameLinks links, const Tuner& tuner) {
  // What a grid's length adds to the directory, once it has one.
  constexpr size_t kLengthBytes = 4;
  std::vector<EncodedFrame> encoded = outlineOf(frames);
  FieldWork work(frames.size());
  size_t bytes = encodeFrames(encoded, links).payload.size();
  double allWork = 0;
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    for (const VoxelGrid& grid : frames[frame].volume.grids)
      allWork += work[frame].emplace_back(surveyDensity(grid, grid.header.name()));
    bytes += kLengthBytes * work[frame].size();
  }
  FieldAllowance allowance(tuner, bytes, allWork);
  (basis == Basis::Linear ? fitNeuralFrames : fitSplineFrames)(frames, links, work, allowance, tuner.monitor, encoded);
  return {std::move(encoded)};
}

void scoreFrames(std::span<const SourceFrame> frames, const CodedFrames& coded, const PieceMap& pieces, bool fields,
                 const Options& options, const Backend& backend, ChunkScores& scores) {
  PieceMap used;
  for (const EncodedFrame& frame : coded.frames) {
    for (const EncodedGrid& grid : frame.grids) {
      for (const uint64_t piece : grid.underlay.pieces) used.try_emplace(piece, pieces.at(piece));
    }
  }
  // The links in a directory only describe what its grids' own heads say.
  const Payload payload(encodeFrames(coded.frames, FrameLinks::Networks).payload);
  const FrameChunk chunk = fields
                               ? decodeFieldFrames(payload, frames.size())
                               : decodeFrames(payload, frames.size(), kMaxBlocks, {}, std::make_shared<Pieces>(used));
  for (size_t index = 0; index < frames.size(); ++index) {
    const SourceFrame& frame = frames[index];
    scores.frames.push_back({frame.number});
    for (size_t grid = 0; grid < frame.labels.size(); ++grid) {
      auto [error, score] = scoreGrid(frame.volume.grids[grid], chunk.frames[index].grids[grid], frame.labels[grid],
                                      backend, fields ? std::nullopt : coded.measurements[index][grid]);
      for (Miss& miss : missesOfGrid(error, frame.limits[grid], options, score.grid, frame.number))
        addMiss(scores.misses, std::move(miss));
      scores.frames.back().grids.push_back(std::move(score));
    }
  }
}

}  // namespace skewfield
