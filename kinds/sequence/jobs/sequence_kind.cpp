#include "io/text/frame_pattern.hpp"
#include "jobs/kind.hpp"
#include "jobs/render.hpp"
#include "kinds/sequence/jobs/frame_files.hpp"
#include "kinds/sequence/jobs/sequence_bake.hpp"
#include "kinds/sequence/jobs/sequence_parts.hpp"
#include "kinds/sequence/model/sequence_reader.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"
#include "kinds/volume/jobs/volume_pairing.hpp"

namespace skewfield {
namespace {

class SequenceModel final : public Model {
 public:
  SequenceModel(Container file, Selection selection)
      : decoder_(std::move(file), selection.grids), selection_(std::move(selection)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(stage(job).outline(), viewpoint, width, height);
  }
  Picture render(Job& job, const Camera& camera) const override {
    return stage(job)
        .preview(job, selection_.frame.value_or(frames_[frames_.size() / 2]))
        .render(camera, job.monitor());
  }
  Picture renderFrame(Job& job, const Camera& camera, int frame) const override {
    return stage(job).preview(job, frame).render(camera, job.monitor());
  }

  Playback playback(const Options& options) const override {
    if (selection_.frame && options.has(kFrames)) throw UsageError("give --frame or --frames, not both");
    if (selection_.frame) return {};
    Playback playback{.chosen = options.has(kFrames)};
    std::ranges::copy_if(frames_, std::back_inserter(playback.frames),
                         [&](int frame) { return isWanted(frame, options); });
    if (playback.frames.empty()) throw Error("none of its frames, {}, is within --frames", framesText(frames_));
    return playback;
  }

  Scene scene(Job& job, const Options& options, const SceneLimits& limits) const override {
    const std::vector<int> frames = playback(options).frames;
    return stage(job).scene(
        job, selection_.frame ? std::vector{*selection_.frame} : std::vector<double>(frames.begin(), frames.end()),
        limits);
  }

  std::vector<io::UsdFrame> outline(Job& job, const Options& options) const override {
    std::vector<io::UsdFrame> frames;
    for (const int number : playback(options).frames) {
      job.monitor().throwIfStopped();
      frames.push_back(outlineOf(decoder_.at(number), number, job.backend()));
    }
    return frames;
  }

  Contents describe(Job& job) const override {
    std::vector<ChunkInfo> chunks;
    Losses losses;
    std::vector<int> starts;
    for (size_t chunk = 0; chunk < reader_.map().chunks.size(); ++chunk) {
      const std::vector<int> frames = reader_.map().framesOf(chunk);
      for (const int number : frames) {
        if (!losses.attempt(number, [&] { reader_.chunk(chunk); })) continue;
        chunks.push_back({frames.front(), frames.back(), reader_.chunkBytes(chunk), reader_.chunk(chunk).temporal});
        starts.push_back(number);
        break;
      }
    }
    // The last chunk's first frame is quick to decode, and later than the empty ones that a simulation starts with.
    std::ranges::sort(starts);
    Losses undecoded;
    SequenceInfo info{frames_, chunks};
    const auto describeLast = [&] {
      const auto decode = [&](const StoredGrid& grid) {
        return FrameDecoder::decode(starts.back(), grid, job.backend());
      };
      info.example = {starts.back(), infoOf(decoder_.at(starts.back()), decode)};
    };
    while (!starts.empty() && !undecoded.attempt(starts.back(), describeLast)) starts.pop_back();
    if (starts.empty()) throw Error("{}", (losses.any() ? losses : undecoded).text());
    if (losses.any() || undecoded.any())
      job.monitor().note("some of its frames are lost; 'skewfield verify' names them");
    return info;
  }

  Result bake(Job& job, const Path& output, const Options& options) const override {
    return bakeSequence(job, decoder_, output, options);
  }

  Result compare(Job& job, const Path& /*model*/, const Source& source, const Options& options) const override {
    const std::map<int, Path> files = framesOfSource(source.path).files;
    for (const int number : frames_) {
      if (!files.contains(number)) throw FileError(source.path, fmt::format("it has no frame {}", number));
    }
    GridComparison comparison(job, options);
    std::vector<FrameScores> scores;
    for (const int number : frames_) {
      job.monitor().progress("comparing", static_cast<double>(scores.size()) / static_cast<double>(frames_.size()));
      job.monitor().throwIfStopped();
      scores.push_back({number, comparison.add({files.at(number)}, reader_.frame(number), number)});
    }
    return comparison.finish(SequenceInfo{frames_}, withWorstFrames(std::move(scores)));
  }

  Result verify(Job& job, const Source& source, const Options& target) const override {
    const auto [files, misses] = framesOfSource(source.path);
    job.missAll(misses);
    std::vector<int> absent, extra;
    for (const auto& [number, path] : files) {
      if (!std::ranges::binary_search(frames_, number)) absent.push_back(number);
    }
    if (!absent.empty()) job.miss({"frames", fmt::format("frames {} are not in the model", runsText(runsOf(absent)))});
    std::vector<FrameScores> perFrame;
    forEachFrame(job, "comparing", [&, &files = files](int number) {
      if (files.contains(number)) return verifyFrame(job, number, files.at(number), target, perFrame);
      extra.push_back(number);
      decodeFrame(job, number);
    });
    if (!extra.empty()) job.monitor().note(fmt::format("the source lacks frames {} of the model", framesText(extra)));
    return {SequenceInfo{frames_}, withWorstFrames(std::move(perFrame))};
  }

  void decodeAll(Job& job) const override {
    forEachFrame(job, "decoding", [&](int number) { decodeFrame(job, number); });
  }

  /// Throws if a grid that was asked for is in no frame.
  void checkGrids() const {
    for (const std::string& word : selection_.grids) {
      const auto hasIt = [&](int number) {
        bool found = false;
        Losses().attempt(number, [&] { found = hasGrid(reader_.frame(number), word); });
        return found;
      };
      if (std::ranges::none_of(frames_, hasIt))
        throw Error("no frame has a grid '{}'; 'skewfield info' lists the grids", word);
    }
  }

 private:
  static WantedFrames framesOfSource(const Path& source) {
    if (!io::isSequence(source)) throw UsageError("the model is a sequence; give its source as a pattern or a folder");
    return findWantedFrames(source, {});
  }

  /// Those that are lost become a miss.
  void forEachFrame(Job& job, const char* stage, const std::function<void(int)>& work) const {
    Losses losses;
    for (size_t done = 0; done < frames_.size(); ++done) {
      job.monitor().progress(stage, static_cast<double>(done) / static_cast<double>(frames_.size()));
      job.monitor().throwIfStopped();
      losses.attempt(frames_[done], [&] { work(frames_[done]); });
    }
    if (losses.any()) job.miss({"damage", losses.text()});
  }

  void decodeFrame(Job& job, int number) const {
    for (const StoredGrid& grid : reader_.frame(number).grids) FrameDecoder::decode(number, grid, job.backend());
    for (const CarriedGrid& grid : reader_.frame(number).carried) FrameDecoder::read(number, grid);
  }

  void verifyFrame(Job& job, int number, const Path& source, const Options& target,
                   std::vector<FrameScores>& perFrame) const {
    try {
      perFrame.push_back({number, verifyGrids(job, {source}, reader_.frame(number), target, number)});
    } catch (const Error& error) {
      job.monitor().throwIfStopped();
      // This throws if the model is to blame.
      decodeFrame(job, number);
      job.miss({.limit = "source", .message = error.what(), .frame = number});
    }
  }

  VolumeStage& stage(Job& job) const {
    return stage_ ? *stage_ : stage_.emplace(job, frames_, [this](double time) { return decoder_.at(time); });
  }

  mutable FrameDecoder decoder_;
  SequenceFile& reader_ = decoder_.file();
  const std::vector<int>& frames_ = reader_.frames();
  Selection selection_;
  mutable std::optional<VolumeStage> stage_;
};

std::unique_ptr<Model> openSequence(const Container& file, const Selection& selection) {
  auto model = std::make_unique<SequenceModel>(file, selection);
  model->checkGrids();
  return model;
}

Result describeFrameFiles(Job& job, const Path& pattern, const Options& /*options*/) {
  const std::map<int, Path> files = io::findFrames(pattern).frames;
  std::vector<int> frames;
  uintmax_t bytes = 0;
  for (const auto& [frame, path] : files) {
    frames.push_back(frame);
    bytes += fileSize(path);
  }
  const std::pair last(frames.back(), infoOfFile(files.rbegin()->second, job.monitor()));
  return {.contents = SequenceInfo{.frames = frames, .example = last}, .bytes = bytes};
}

std::map<int, Path> filesOfFrames(const Path& input, const Options& options) {
  return findWantedFrames(input, options).files;
}

std::vector<int> storedFrames(const Container& file) {
  return file.hasType(0, kPartChunk.type) ? readPartHeader(file).sequence.frames : SequenceFile(file).frames();
}

Selection selectGridsAndFrame(const Options& options) { return {options.all(kGrid), options[kFrame]}; }

}  // namespace

const Kind& sequenceKind() {
  static const Kind kind{
      .reader = sequenceReader(),
      .sourceName = "a sequence",
      .modelName = "a sequence",
      .inputs = "'smoke_#.vdb', or its folder",
      .folderLacks = "no .vdb files",
      .options = {{Command::Fit,
                   {&kStorage, &kBasis, &kEffort, &kUpdate, &kLook, &kPsnr, &kMaxError, &kGrid, &kMetadata, &kFrames,
                    &kChunk, &kForm, &kShard}},
                  {Command::Bake, {&kVoxelSize, &kAs, &kGrid, &kFrames, &kRetime, &kCrop, &kCompression, &kBits}},
                  {Command::Eval, {&kPicture}},
                  {Command::Render, {&kGrid, &kFrame, &kFrames}},
                  {Command::Query, {&kGrid, &kFrame}}},
      .recognises = io::isSequence,
      .describeInput = describeFrameFiles,
      .fit = fitSequence,
      .open = openSequence,
      .select = selectGridsAndFrame,
      .parts = Kind::Parts{kShard, kPartChunk.type, describePart, mergeParts},
      .frames = Kind::Frames{kFrames, kUpdate, filesOfFrames, storedFrames}};
  return kind;
}

}  // namespace skewfield
