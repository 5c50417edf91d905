// Fits a sequence a chunk at a time. Each finished chunk waits in a folder, so a fit that is run again skips it.
#include <set>

#include "core/base/fingerprint.hpp"
#include "io/identity/file_identity.hpp"
#include "kinds/sequence/jobs/archive_update.hpp"
#include "kinds/sequence/jobs/frame_files.hpp"
#include "kinds/sequence/jobs/sequence_parts.hpp"
#include "kinds/sequence/jobs/waiting_chunks.hpp"
#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

constexpr int kUsualChunkFrames = 8;
/// The start of a file has an identifier or a checksum that is new each time that it is written.
constexpr uint64_t kBytesThatIdentify = 4096;

Fingerprint fingerprintOf(const Options& options) {
  Fingerprint print;
  // Parts of format 1 hold these options in this form, given or not.
  for (const Option<double>* number : {&kPsnr, &kMaxError, &kTime}) print.add(options[*number].value_or(-1));
  print.add(options[kQuality].value_or(Quality::Standard)).add(options.has(kQuality));
  print.add(options[kMaxSize].value_or(0)).add(int64_t{options[kSteps].value_or(0)}).add(seedOf(options));
  print.add(static_cast<int32_t>(latticeOf(options))).add(options[kForm].value_or(SequenceForm::Auto));
  for (const std::vector<std::string>& words : {options.all(kGrid), options.all(kMetadata)}) {
    for (const std::string& word : words) print.add(word.size()).addBytes(word);
    print.add(words.size());
  }
  // --frames, --chunk and --shard only say which chunks there are, and a part's header records that.
  options.addToFingerprint(print, {&kPsnr, &kMaxError, &kTime, &kQuality, &kMaxSize, &kSteps, &kSeed, &kLattice, &kForm,
                                   &kGrid, &kMetadata, &kFrames, &kChunk, &kShard, &kOverwrite, &kUpdate});
  return print;
}

void addStartOfFile(Fingerprint& print, const Path& path) {
  const InputFile file(path);
  print.add(file.size()).addBytes(file.read(0, kBytesThatIdentify));
}

/// Tells one command from another with the same output. The frames' contents are no part of it.
uint64_t tagOf(const Path& input, const Options& options) {
  Fingerprint print;
  options.addToFingerprint(print.addBytes(std::filesystem::weakly_canonical(std::filesystem::absolute(input)).string()),
                           {&kOverwrite});
  return print.value();
}

class SequenceFit {
 public:
  SequenceFit(Job& job, const Path& input, ModelOutput& output, const Options& options)
      : job_(job), options_(options), output_(output), waiting_(output.path(), tagOf(input, options)) {
    WantedFrames wanted = findWantedFrames(input, options);
    files_ = std::move(wanted.files);
    if (options.has(kUpdate) && hasContent(output.path())) {
      update_.emplace(job, output.path(), files_, wantsFieldStorage(options));
      wanted.misses = findWantedFrames(input, options, update_->frames()).misses;
    }
    for (Miss& miss : wanted.misses) leaveOut(std::move(miss));
    const auto [shard, shards] = options[kShard].value_or(std::array{1, 1});
    header_ = {{{}, static_cast<size_t>(options[kChunk].value_or(kUsualChunkFrames))},
               0,
               static_cast<size_t>(shard - 1),
               static_cast<size_t>(shards)};
    Fingerprint print = fingerprintOf(options);
    std::vector<Path> all, own;
    for (const auto& [frame, path] : files_) {
      if (update_ && update_->keeps(frame)) continue;
      header_.sequence.frames.push_back(frame);
      addStartOfFile(print, all.emplace_back(path));
    }
    header_.fingerprint = print.value();
    for (const int frame : framesOf(header_)) own.push_back(files_.at(frame));
    output.recordSources(own, all);
  }

  Result run() {
    const std::vector<size_t> chunks = chunksOf(header_);
    std::vector<size_t> left;
    std::ranges::copy_if(chunks, std::back_inserter(left), [&](size_t chunk) {
      return !waiting_.has(firstFrameOf(chunk), [&] { return headerOf(chunk); });
    });
    if (left.size() < chunks.size())
      job_.monitor().note(fmt::format("{} of the {} chunks were finished by an earlier run",
                                      chunks.size() - left.size(), chunks.size()));
    checkFrames(chunks, left);
    for (size_t index = 0; index < left.size(); ++index) {
      const auto share = [&](size_t count) { return static_cast<double>(count) / static_cast<double>(left.size()); };
      try {
        fitOne(left[index], job_.monitor().part(share(index), share(index + 1)));
      } catch (const Error&) {
        if (!job_.monitor().stopped()) throw;
        throw Error("interrupted with {} of {} chunks finished; the same command goes on from there",
                    chunks.size() - left.size() + index, chunks.size());
      }
    }
    output_.requireSameSources();
    Result result = write({chunks.size(), [&](size_t index) { return finished(chunks[index]); }});
    result.training.value().resumedChunks = chunks.size() - left.size();
    noteAPoorLook(job_, std::get<SequenceScores>(result.scores).worst, options_);
    waiting_.clear();
    return result;
  }

 private:
  int firstFrameOf(size_t chunk) const { return header_.sequence.framesOf(chunk)[0]; }

  Result write(const FinishedChunks& chunks) {
    if (options_.has(kShard)) {
      const Result part = writePart(job_, output_, chunks, header_);
      return output_.finish(part, fmt::format("part {}/{} of a sequence", header_.shard + 1, header_.shards),
                            errorOf(part));
    }
    Result model = writeModel(job_, output_, update_ ? update_->before(chunks) : chunks, header_.sequence.chunkFrames);
    const ModelError error = update_ ? update_->account(output_, model) : errorOf(model);
    // Windows cannot replace a file that is open.
    update_.reset();
    return output_.finish(std::move(model), "a sequence", error);
  }

  void noteOnce(const std::string& note) {
    if (notes_.insert(note).second) job_.monitor().note(note);
  }

  void leaveOut(Miss miss) {
    noteOnce(miss.message);
    addMiss(leftOut_, std::move(miss));
  }

  /// With what only the whole command knows, so that a merge knows it too.
  FinishedChunk finished(size_t chunk) const {
    FinishedChunk fitted = waiting_.open(firstFrameOf(chunk));
    ChunkScores& scores = fitted.scores.value();
    for (const Miss& miss : leftOut_) addMiss(scores.misses, miss);
    scores.sourceBytes = keptBytes_.at(chunk);
    scores.maxBytes = options_[kMaxSize].value_or(0);
    return fitted;
  }

  /// Of the chunk as a sequence of its own, so that it outlasts a change to other frames.
  PartHeader headerOf(size_t chunk) const {
    const std::span<const int> frames = header_.sequence.framesOf(chunk);
    const Budget budget = budgetOf(chunk);
    Fingerprint print = fingerprintOf(options_).add(budget.maxBytes).add(budget.seconds).add(budget.steps);
    std::vector<Path> paths;
    for (const int frame : frames) {
      print.add(frame);
      paths.push_back(files_.at(frame));
    }
    for (const uint64_t hash : io::hashesOfFiles(paths)) print.add(hash);
    return {{{frames.begin(), frames.end()}, frames.size()}, print.value()};
  }

  /// The chunk's share of the whole sequence's limits, whichever machine fits it.
  Budget budgetOf(size_t chunk) const {
    const double share = static_cast<double>(header_.sequence.framesOf(chunk).size()) /
                         static_cast<double>(header_.sequence.frames.size());
    const size_t headers = kFileHeaderBytes + kChunkHeaderBytes * (1 + header_.sequence.chunks()) +
                           encodeSequenceHeader(header_.sequence).size() + (update_ ? update_->keptBytes() : 0);
    return output_.settings().budget.part(share, {headers});
  }

  io::VolumeSource open(int frame) const {
    io::VolumeSource source = io::openVolume(files_.at(frame));
    keepWantedGrids(source, options_);
    addMetadata(source.metadata, options_);
    return source;
  }

  /// Finds what is left out of each frame. It reads those that are `left` to fit, so that a broken one is named before
  /// hours of training rather than after.
  void checkFrames(const std::vector<size_t>& chunks, const std::vector<size_t>& left) {
    const std::vector<std::string> wanted = gridsNamedBy(options_);
    std::set<std::string> unseen(wanted.begin(), wanted.end());
    std::vector<int> unfitted;
    job_.monitor().progress("reading", 0);
    for (const size_t chunk : chunks) {
      for (const int frame : header_.sequence.framesOf(chunk)) {
        job_.monitor().throwIfStopped();
        const Path& path = files_.at(frame);
        if (const std::optional<std::string> note = noteOnLossySource(path)) noteOnce(*note);
        io::VolumeSource source = io::openVolume(path);
        std::erase_if(unseen, [&](const std::string& word) {
          return hasGrid(source, word) || std::ranges::count(source.leftOut, word, &io::LeftOutGrid::name) > 0;
        });
        for (Miss& miss : keepWantedGrids(source, options_)) leaveOut(std::move(miss));
        keptBytes_[chunk] += source.bytes;
        if (std::ranges::binary_search(left, chunk)) unfitted.push_back(frame);
      }
    }
    if (!unseen.empty() && !chunks.empty()) {
      if (chunks.size() == header_.sequence.chunks() && !update_)
        throw Error("no frame has a grid '{}'; 'skewfield info' lists the grids", *unseen.begin());
      job_.monitor().note(fmt::format("none of the frames fitted here has a grid '{}'", *unseen.begin()));
    }
    const auto check = [fields = wantsFieldStorage(options_)](const VoxelGrid& grid, const std::string& label) {
      if (fields) surveyDensity(grid, label);
    };
    surveys_ = surveyFrames(files_, unfitted, std::bind_front(&SequenceFit::open, this), check, job_.monitor());
  }

  void fitOne(size_t chunk, const Monitor& monitor) {
    monitor.progress("training", 0);
    const PartHeader header = headerOf(chunk);
    const ChunkSource source{header.sequence.frames, [&](int frame) { return open(frame).read(); }, surveys_};
    waiting_.add(header, fitChunk(job_, source, options_, budgetOf(chunk), monitor));
  }

  Job& job_;
  const Options& options_;
  ModelOutput& output_;
  WaitingChunks waiting_;
  std::map<int, Path> files_;
  std::optional<ArchiveUpdate> update_;
  PartHeader header_;  ///< of the frames to fit, which are all those but for what an update keeps
  std::map<int, FrameSurvey> surveys_;
  std::vector<Miss> leftOut_;
  std::map<size_t, uint64_t> keptBytes_;  ///< of each chunk's sources
  std::set<std::string> notes_;
};

}  // namespace

Result fitSequence(Job& job, const Source& source, ModelOutput& output, const Options& options) {
  if (io::isVdb(output.path()))
    throw UsageError("{}: a part is not a volume; give it another name", output.path().string());
  if (options.has(kUpdate) && options.has(kShard))
    throw UsageError("--update changes a whole model, and does not go with --shard");
  effortOf(options);
  return SequenceFit(job, source.path, output, options).run();
}

}  // namespace skewfield
