#include "io/text/frame_pattern.hpp"
#include "jobs/kind.hpp"
#include "jobs/render.hpp"
#include "kinds/sequence/jobs/frame_files.hpp"
#include "kinds/sequence/jobs/sequence_bake.hpp"
#include "kinds/sequence/jobs/sequence_jobs.hpp"
#include "kinds/sequence/jobs/sequence_parts.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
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
    return framingCamera(preview(job).outline(), viewpoint, width, height);
  }
  Picture render(Job& job, const Camera& camera) const override { return preview(job).render(camera, job.monitor()); }

  void describe(Job& job) const override {
    const SequenceHeader& header = decoder_.header();
    Json chunks = Json::array();
    Losses losses;
    std::vector<int> starts;
    for (size_t chunk = 0; chunk < header.chunks(); ++chunk) {
      const std::span<const int> frames = header.framesOf(chunk);
      for (const int number : frames) {
        if (!losses.attempt(number, [&] { reader_.chunk(chunk); })) continue;
        chunks.push_back(describeChunk(frames, reader_.chunk(chunk), reader_.chunkBytes(chunk)));
        starts.push_back(number);
        break;
      }
    }
    // The last chunk's first frame is quick to decode, and later than the empty ones that a simulation starts with.
    Losses undecoded;
    while (!starts.empty() && !undecoded.attempt(starts.back(), [&] { describeFrame(job, starts.back()); }))
      starts.pop_back();
    if (starts.empty()) throw Error("{}", (losses.any() ? losses : undecoded).text());
    if (losses.any() || undecoded.any())
      job.monitor().note("some of its frames are lost; 'skewfield verify' names them");
    reportFrames(job, frames_);
    reportChunks(job, chunks);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    bakeSequence(job, decoder_, output, options);
  }

  void compare(Job& job, const Path& model, const Path& source, const Options& options) const override {
    const std::map<int, Path> files = framesOfSource(source).files;
    for (const int number : frames_) {
      if (!files.contains(number)) throw FileError(source, fmt::format("it has no frame {}", number));
    }
    uintmax_t sourceBytes = 0;
    struct Worst {
      std::pair<double, double> rank;
      VoxelGrid source;
      StoredGrid stored;
      std::string name;
    };
    std::optional<Worst> worst;
    Json perFrame = Json::array();
    for (const int number : frames_) {
      job.monitor().progress("comparing", static_cast<double>(perFrame.size()) / static_cast<double>(frames_.size()));
      job.monitor().throwIfStopped();
      const StoredVolume& volume = reader_.frame(number);
      const std::vector<std::string> labels = gridLabels(namesOf(volume.grids));
      Json grids = Json::array();
      sourceBytes += forPairedGrids(files.at(number), volume, job.backend(), [&](size_t index, const VoxelGrid& grid) {
                       grids.push_back(scoreGrid(grid, volume.grids[index], labels[index], job.backend()).second);
                       if (options.has(kPicture) && (!worst || rankOf(grids.back()) < worst->rank))
                         worst = {rankOf(grids.back()), grid, volume.grids[index],
                                  fmt::format("grid '{}' of frame {}", labels[index], number)};
                     }).bytes;
      perFrame.push_back({{"frame", number}, {"grids", std::move(grids)}});
    }
    job.compareSizes(fileSize(model), sourceBytes);
    reportFrames(job, frames_);
    reportScores(job, std::move(perFrame));
    if (options.has(kPicture) && !worst) throw Error("it has no grid to draw");
    if (worst) writeComparison(job, options, worst->source, worst->stored.decode(job.backend()), worst->name);
  }

  void verify(Job& job, const Path& source, const Options& target) const override {
    const auto [files, misses] = framesOfSource(source);
    job.missAll(misses);
    std::vector<int> absent, extra;
    for (const auto& [number, path] : files) {
      if (!std::ranges::binary_search(frames_, number)) absent.push_back(number);
    }
    if (!absent.empty()) job.miss({"frames", fmt::format("frames {} are not in the model", runsText(runsOf(absent)))});
    Json perFrame = Json::array();
    forEachFrame(job, "comparing", [&, &files = files](int number) {
      if (files.contains(number)) return verifyFrame(job, number, files.at(number), target, perFrame);
      extra.push_back(number);
      decodeFrame(job, number);
    });
    if (!extra.empty()) job.monitor().note(fmt::format("the source lacks frames {} of the model", framesText(extra)));
    reportFrames(job, frames_);
    reportScores(job, std::move(perFrame));
  }

  void decodeAll(Job& job) const override {
    forEachFrame(job, "decoding", [&](int number) { decodeFrame(job, number); });
  }

  /// Throws if a grid that was asked for is in no frame.
  void checkGrids() const {
    for (const std::string& word : selection_.grids) {
      const auto hasIt = [&](int number) {
        bool found = false;
        Losses().attempt(number, [&] {
          found = !matchingGrids(namesOf(reader_.frame(number).grids), {&word, 1}).empty();
        });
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
  }

  void verifyFrame(Job& job, int number, const Path& source, const Options& target, Json& perFrame) const {
    try {
      perFrame.push_back(
          {{"frame", number}, {"grids", verifyGrids(job, source, reader_.frame(number), target, number)}});
    } catch (const Error& error) {
      job.monitor().throwIfStopped();
      // This throws if the model is to blame.
      decodeFrame(job, number);
      job.miss({.limit = "source", .message = error.what(), .frame = number});
    }
  }

  void describeFrame(Job& job, int number) const {
    const StoredVolume volume = decoder_.at(number);
    reportGrids(job, volume.metadata, namesOf(volume.grids),
                [&](size_t index) { return FrameDecoder::decode(number, volume.grids[index], job.backend()); });
    job.say("          (as in frame {})", number);
    reportFieldsAlone(job, volume.grids);
  }

  const VolumePreview& preview(Job& job) const {
    return preview_ ? *preview_
                    : preview_.emplace(previewOf(decoder_.at(selection_.frame.value_or(frames_[frames_.size() / 2])),
                                                 job.backend()));
  }

  mutable FrameDecoder decoder_;
  SequenceFile& reader_ = decoder_.file();
  const std::vector<int>& frames_ = decoder_.header().frames;
  Selection selection_;
  mutable std::optional<VolumePreview> preview_;
};

std::unique_ptr<Model> openSequence(const Container& file, const Selection& selection) {
  auto model = std::make_unique<SequenceModel>(file, selection);
  model->checkGrids();
  return model;
}

void describeFrameFiles(Job& job, const Path& pattern, const Options& /*options*/) {
  const std::map<int, Path> files = io::findFrames(pattern).frames;
  std::vector<int> frames;
  uintmax_t bytes = 0;
  for (const auto& [frame, path] : files) {
    frames.push_back(frame);
    bytes += fileSize(path);
  }
  job["bytes"] = bytes;
  job.say("{}: {}", pattern.string(), sizeText(bytes));
  const io::VolumeSource last = io::openVolume(files.rbegin()->second);
  reportGrids(job, last.metadata, namesOf(last.grids), [&](size_t index) { return last.grids[index].read(); });
  reportGridFile(job, files.rbegin()->second, last);
  job.say("          (as in frame {})", frames.back());
  reportFrames(job, frames);
}

std::map<int, Path> filesOfFrames(const Path& input, const Options& options) {
  return findWantedFrames(input, options).files;
}

std::vector<int> storedFrames(const Container& file) {
  return file.hasType(0, kPartChunk.type) ? readPartHeader(file).sequence.frames : SequenceFile(file).header().frames;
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
                   {&kStorage, &kLook, &kPsnr, &kMaxError, &kGrid, &kMetadata, &kFrames, &kChunk, &kForm, &kShard}},
                  {Command::Bake, {&kVoxelSize, &kAs, &kGrid, &kFrames, &kRetime, &kCrop, &kCompression}},
                  {Command::Eval, {&kPicture}},
                  {Command::Render, {&kGrid, &kFrame}},
                  {Command::Query, {&kGrid, &kFrame}}},
      .recognises = io::isSequence,
      .describeInput = describeFrameFiles,
      .fit = fitSequence,
      .open = openSequence,
      .select = selectGridsAndFrame,
      .parts = Kind::Parts{kShard, kPartChunk.type, describePart, mergeParts},
      .frames = Kind::Frames{kFrames, filesOfFrames, storedFrames}};
  return kind;
}

}  // namespace skewfield
