#include "kinds/sequence/jobs/sequence_chunk.hpp"

#include <set>

#include "kinds/sequence/jobs/frame_batches.hpp"
#include "kinds/sequence/jobs/frame_group.hpp"
#include "kinds/sequence/jobs/sequence_options.hpp"
#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/piece_making.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

/// Small frames are fitted this many at once, each from the levels of the frame before them all. More would start too
/// far off. It does not follow the threads, so that the result does not.
constexpr size_t kFramesFittedAtOnce = 4;
/// Of their voxels together.
constexpr uint64_t kBytesFittedAtOnce = uint64_t{32} << 20;
/// At most what a map of frames takes for each chunk, beside a byte for each frame.
constexpr size_t kMapBytesPerChunk = 8;

/// One go at coding a chunk.
class ChunkAttempt {
 public:
  ChunkAttempt(const ChunkSource& source, const Options& options, double errorScale)
      : source_(source), options_(options), errorScale_(errorScale) {}

  /// A pipeline: each batch is read while the one before is coded. A large frame keeps every core busy by itself, in
  /// reading as in coding, so it is the only one in memory.
  FittedChunk separateFrames(KnownCurves& curves, const Tuner& tuner) {
    const size_t count = source_.numbers.size();
    const auto bytesAt = [&](size_t index) { return source_.surveys.at(source_.numbers[index]).bytes; };
    // Only one thread at a time may use the caller's monitor.
    const Tuner quiet{tuner.settings, tuner.backend, {}, tuner.stepsTaken};
    std::vector<SourceFrame> batch;
    for (size_t first = 0; first < count || !batch.empty();) {
      tuner.monitor.throwIfStopped();
      holdStill(batch, quiet);
      // The first frame goes alone, since it chooses the curves.
      const bool waits =
          !batch.empty() && first < count && std::max(bytesAt(first - 1), bytesAt(first)) > kBytesFittedAtOnce;
      const size_t end =
          waits ? first : endOfBatch(first, count, first == 0 ? 1 : kFramesFittedAtOnce, kBytesFittedAtOnce, bytesAt);
      std::vector<SourceFrame> next(end - first);
      std::vector<KnownCurves> own(batch.size(), curves);
      std::vector<CodedFrames> coded(batch.size());
      std::vector<ChunkScores> scores(batch.size());
      parallelFor(batch.size() + next.size(), [&](size_t task) {
        if (task >= batch.size()) return void(next[task - batch.size()] = read(first + task - batch.size()));
        coded[task] =
            codeVoxels({&batch[task], 1}, {.effort = Effort::Fast, .hurried = true}, errorScale_, own[task], quiet);
        scoreFrames({&batch[task], 1}, coded[task], chunk_.pieces, false, options_, tuner.backend, scores[task]);
      });
      for (size_t index = 0; index < batch.size(); ++index) {
        add({&batch[index], 1}, std::move(coded[index]), std::move(scores[index]));
        curves = std::move(own[index]);
      }
      tuner.monitor.progress("training", static_cast<double>(first) / static_cast<double>(count));
      batch = std::move(next);
      first = end;
    }
    return finish(FrameLinks::None, false);
  }

  /// For the learned coder and for fields, which need every frame at once.
  FittedChunk framesTogether(std::span<SourceFrame> frames, bool fields, KnownCurves& curves, const Tuner& tuner) {
    const bool temporal = frames.size() > 1 && options_[kForm] != SequenceForm::Frames;
    const FrameLinks links = temporal ? FrameLinks::Previous : FrameLinks::Networks;
    Tuner own = tuner;
    if (fields) {
      for (const SourceFrame& frame : frames) addCarried(chunk_.pieces, frame.volume.carried);
      own.settings.budget = own.settings.budget.less(bytesOf(chunk_.pieces));
    } else {
      holdStill(frames, tuner);
    }
    CodedFrames coded = fields ? codeFields(frames, basisOf(options_), links, own)
                               : codeVoxels(frames, {Effort::Small, temporal}, errorScale_, curves, own);
    tuner.monitor.throwIfStopped();
    ChunkScores scores;
    scoreFrames(frames, coded, chunk_.pieces, fields, options_, tuner.backend, scores);
    add(frames, std::move(coded), std::move(scores));
    return finish(links, fields);
  }

 private:
  SourceFrame read(size_t index) const {
    return {source_.numbers[index], source_.read(source_.numbers[index]), options_};
  }

  void holdStill(std::span<SourceFrame> frames, const Tuner& tuner) {
    for (SourceFrame& frame : frames) {
      const std::map<std::string, Stillness>& still = source_.surveys.at(frame.number).still;
      for (size_t grid = 0; grid < frame.labels.size(); ++grid) {
        const std::string& label = frame.labels[grid];
        const auto limitsOf = [&](const VoxelGrid& part) {
          return limitsFor(part, label, options_).scaled(errorScale_);
        };
        frame.held[grid] =
            layers_[label].hold(frame.volume.grids[grid], still.contains(label) ? &still.at(label) : nullptr, limitsOf,
                                frame.limits[grid].scaled(errorScale_), tuner, chunk_.pieces);
      }
    }
  }

  void add(std::span<const SourceFrame> sources, CodedFrames coded, ChunkScores scores) {
    for (size_t index = 0; index < sources.size(); ++index) {
      EncodedFrame& frame = frames_.emplace_back(std::move(coded.frames[index]));
      frame.carried = addCarried(chunk_.pieces, sources[index].volume.carried);
      for (const CarriedEntry& entry : frame.carried) used_.insert(entry.piece);
      listCarried(sources[index].volume.carried, chunk_.scores.carried);
      // A piece's bytes count for the first grid that uses it.
      for (size_t grid = 0; grid < frame.grids.size(); ++grid) {
        for (const uint64_t piece : frame.grids[grid].underlay.pieces)
          scores.frames[index].grids[grid].bytes += used_.insert(piece).second ? chunk_.pieces.at(piece).size() : 0;
      }
      chunk_.scores.frames.push_back(std::move(scores.frames[index]));
    }
    for (Miss& miss : scores.misses) addMiss(chunk_.scores.misses, std::move(miss));
  }

  FittedChunk finish(FrameLinks links, bool fields) {
    std::erase_if(chunk_.pieces, [&](const auto& piece) { return !used_.contains(piece.first); });
    chunk_.frames = encodeFrames(frames_, links, fields);
    chunk_.scores.chunk = {source_.numbers.front(), source_.numbers.back(), chunk_.frames.payload.size(),
                           links == FrameLinks::Previous};
    return std::move(chunk_);
  }

  const ChunkSource& source_;
  const Options& options_;
  double errorScale_;
  std::map<std::string, StillLayers> layers_;
  std::vector<EncodedFrame> frames_;
  std::set<uint64_t> used_;
  FittedChunk chunk_;
};

}  // namespace

FittedChunk fitChunk(Job& job, const ChunkSource& source, const Options& options, const Budget& budget,
                     const Monitor& monitor) {
  const bool fields = wantsFieldStorage(options);
  const Effort effort = effortOf(options);
  long steps = 0;
  const Tuner tuner = tunerFor(job, {budget, latticeOf(options), seedOf(options)}, options, effort, monitor, steps);
  std::vector<SourceFrame> frames;
  for (size_t index = 0; index < source.numbers.size() && (fields || effort == Effort::Small); ++index) {
    monitor.throwIfStopped();
    frames.emplace_back(source.numbers[index], source.read(source.numbers[index]), options);
  }
  FittedChunk latest, best;
  const auto encode = [&](double errorScale, KnownCurves& curves, const Tuner& own) {
    ChunkAttempt attempt(source, options, errorScale);
    latest = frames.empty() ? attempt.separateFrames(curves, own) : attempt.framesTogether(frames, false, curves, own);
    return latest.frames.payload.size() + bytesOf(latest.pieces) + kMapBytesPerChunk + source.numbers.size();
  };
  if (KnownCurves none; fields) {
    best = ChunkAttempt(source, options, 1).framesTogether(frames, true, none, tuner);
  } else {
    encodeWithin(tuner, effort, encode, [&] { best = std::move(latest); });
  }
  monitor.throwIfStopped();
  best.scores.steps = steps;
  return best;
}

}  // namespace skewfield
