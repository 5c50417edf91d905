// Fits a sequence a chunk at a time. Each finished chunk waits in a folder, so a fit that is run again skips it.
#include <set>

#include "core/base/fingerprint.hpp"
#include "io/text/frame_pattern.hpp"
#include "io/vdb/volume_io.hpp"
#include "kinds/sequence/jobs/sequence_jobs.hpp"
#include "kinds/sequence/jobs/sequence_parts.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
#include "kinds/volume/jobs/field_storage.hpp"
#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

constexpr int kUsualChunkFrames = 8;
/// The start of a file has an identifier or a checksum that is new each time that it is written.
constexpr uint64_t kBytesThatIdentify = 4096, kBytesPerRead = 1 << 20;
constexpr size_t kBytesPerChunkHeader = 28, kBytesPerFileHeader = 20;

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
  // The last three only say which chunks there are, and a part's header records that.
  options.addToFingerprint(print, {&kPsnr, &kMaxError, &kTime, &kQuality, &kMaxSize, &kSteps, &kSeed, &kLattice, &kForm,
                                   &kGrid, &kMetadata, &kFrames, &kChunk, &kShard});
  return print;
}

void addFile(Fingerprint& print, const Path& path, uint64_t maxBytes) {
  const InputFile file(path);
  print.add(file.size());
  for (uint64_t at = 0; at < std::min(maxBytes, file.size()); at += kBytesPerRead)
    print.addBytes(file.read(at, std::min(maxBytes, kBytesPerRead)));
}

class SequenceFit {
 public:
  SequenceFit(Job& job, const Path& input, const Path& output, const Options& options)
      : job_(job),
        options_(options),
        output_(output),
        waiting_(Path(output).concat(".unfinished")),
        files_(io::findFrames(input)) {
    std::erase_if(files_, [&](const std::pair<const int, Path>& entry) { return !isWanted(entry.first, options); });
    if (files_.empty()) throw Error("none of its frames is within --frames");
    if (files_.size() > kMaxFrames) throw Error("it has more than {} frames, which is the limit", kMaxFrames);
    const auto [shard, shards] = options[kShard].value_or(std::array{1, 1});
    header_ = {{{}, static_cast<size_t>(options[kChunk].value_or(kUsualChunkFrames))},
               0,
               static_cast<size_t>(shard - 1),
               static_cast<size_t>(shards)};
    Fingerprint print = fingerprintOf(options);
    for (const auto& [frame, path] : files_) {
      if (std::error_code ignored; std::filesystem::equivalent(path, output, ignored)) checkOutput(output, path);
      header_.sequence.frames.push_back(frame);
      addFile(print, path, kBytesThatIdentify);
    }
    header_.fingerprint = print.value();
  }

  void run() {
    const std::vector<size_t> chunks = chunksOf(header_);
    std::vector<size_t> left;
    std::ranges::copy_if(chunks, std::back_inserter(left), [&](size_t chunk) { return !isFinished(chunk); });
    job_["resumed_chunks"] = chunks.size() - left.size();
    if (left.size() < chunks.size())
      job_.monitor().note(fmt::format("{} of the {} chunks were finished by an earlier run",
                                      chunks.size() - left.size(), chunks.size()));
    checkFrames(left, left.size() == header_.sequence.chunks());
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
    SequenceWriter writer(output_, header_, options_.has(kShard));
    for (const size_t chunk : chunks) writer.add(readChunk(Container::open(pathOf(chunk)), 0));
    writer.report(job_);
    // A copy, since a note changes the report.
    noteAPoorLook(job_, Json(job_["grids"]), options_);
    std::error_code ignored;
    std::filesystem::remove_all(waiting_, ignored);
  }

 private:
  Path pathOf(size_t chunk) const { return waiting_ / fmt::format("{}.part", header_.sequence.framesOf(chunk)[0]); }

  /// Of the chunk as a sequence of its own, so that it outlasts a change to other frames.
  PartHeader headerOf(size_t chunk) const {
    const std::span<const int> frames = header_.sequence.framesOf(chunk);
    const Goal goal = goalOf(chunk);
    Fingerprint print = fingerprintOf(options_).add(goal.maxBytes).add(goal.seconds).add(goal.steps);
    for (const int frame : frames) addFile(print.add(frame), files_.at(frame), UINT64_MAX);
    return {{{frames.begin(), frames.end()}, frames.size()}, print.value()};
  }

  bool isFinished(size_t chunk) const {
    try {
      const Container file = Container::open(pathOf(chunk));
      // One of format 1 was not held to a look.
      return readChunk(file, 0).codec.codec != kFormat1FramesChunk.codec &&
             readPartHeader(file).fingerprint == headerOf(chunk).fingerprint;
    } catch (const std::exception&) {
      return false;
    }
  }

  /// The chunk's share of the whole sequence's limits, whichever machine fits it.
  Goal goalOf(size_t chunk) const {
    const double share =
        static_cast<double>(header_.sequence.framesOf(chunk).size()) / static_cast<double>(files_.size());
    const auto part = [share](auto whole) {
      return whole == 0 ? whole : static_cast<decltype(whole)>(std::max(1.0, share * static_cast<double>(whole)));
    };
    Goal goal{.seconds = share * options_[kTime].value_or(0), .steps = part(long{options_[kSteps].value_or(0)})};
    if (!options_[kMaxSize]) return goal;
    const size_t headers = kBytesPerFileHeader + kBytesPerChunkHeader * (1 + header_.sequence.chunks()) +
                           encodeSequenceHeader(header_.sequence).size();
    goal.maxBytes = part(std::max(*options_[kMaxSize], headers + 1) - headers);
    return goal;
  }

  Volume read(int frame, const Monitor& monitor) const {
    job_.monitor().throwIfStopped();
    Volume volume = io::readVolume(files_.at(frame), monitor);
    keepMatchingGrids(volume.grids, options_.all(kGrid));
    addMetadata(volume.metadata, options_);
    return volume;
  }

  /// Reads every frame, so that a broken one is named before hours of training rather than after.
  void checkFrames(const std::vector<size_t>& chunks, bool whole) const {
    const std::vector<std::string> wanted = options_.all(kGrid);
    std::set<std::string> notes, unseen(wanted.begin(), wanted.end());
    const Monitor once{.onNote = [&](const std::string& note) {
      if (notes.insert(note).second) job_.monitor().note(note);
    }};
    for (size_t index = 0; index < chunks.size(); ++index) {
      job_.monitor().progress("reading", static_cast<double>(index) / static_cast<double>(chunks.size()));
      for (const int frame : header_.sequence.framesOf(chunks[index])) {
        job_.monitor().throwIfStopped();
        const std::vector<VoxelGrid> grids = io::readVolume(files_.at(frame), once).grids;
        const std::vector<std::string> names = namesOf(grids), labels = gridLabels(names);
        for (const size_t grid : wantsFieldStorage(options_) ? matchingGrids(names, wanted) : std::vector<size_t>())
          aboutFile(files_.at(frame), [&] { requireDensity(grids[grid], labels[grid]); });
        std::erase_if(unseen, [&](const std::string& word) { return !matchingGrids(names, {&word, 1}).empty(); });
      }
    }
    if (unseen.empty() || chunks.empty()) return;
    if (whole) throw Error("no frame has a grid '{}'; 'skewfield info' lists the grids", *unseen.begin());
    job_.monitor().note(fmt::format("none of the frames fitted here has a grid '{}'", *unseen.begin()));
  }

  void fitOne(size_t chunk, const Monitor& monitor) const {
    monitor.progress("training", 0);
    const PartHeader header = headerOf(chunk);
    std::vector<Volume> frames;
    uintmax_t sourceBytes = 0;
    for (const int frame : header.sequence.frames) {
      frames.push_back(read(frame, {}));
      sourceBytes += fileSize(files_.at(frame));
    }
    FittedChunk fitted = fitChunk(job_, header.sequence.frames, frames, options_, goalOf(chunk), monitor);
    fitted.scores.update({{"source_bytes", sourceBytes}, {"max_bytes", options_[kMaxSize].value_or(0)}});
    SequenceWriter(pathOf(chunk), header, true).add(fitted);
  }

  Job& job_;
  const Options& options_;
  Path output_, waiting_;
  std::map<int, Path> files_;
  PartHeader header_;
};

}  // namespace

void fitSequence(Job& job, const Path& input, const Path& output, const Options& options) {
  if (io::isVdb(output)) throw UsageError("{}: a part is not a volume; give it another name", output.string());
  SequenceFit(job, input, output, options).run();
}

}  // namespace skewfield
