#include "core/base/parallel.hpp"
#include "io/text/frame_pattern.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/sequence/jobs/blend.hpp"
#include "kinds/sequence/jobs/sequence_jobs.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
#include "kinds/sequence/model/sequence_reader.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"

namespace skewfield {
namespace {

/// A frame to write, and the time in the source that it shows.
struct Moment {
  int frame;
  double time;
};

std::vector<Moment> momentsFor(const std::vector<int>& frames, const Options& options) {
  std::vector<Moment> moments;
  for (const int frame : frames) {
    if (isWanted(frame, options)) moments.push_back({frame, static_cast<double>(frame)});
  }
  if (moments.empty()) throw Error("none of its frames, {}, is within --frames", framesText(frames));
  if (!options[kRetime]) return moments;
  const double first = moments.front().time, last = moments.back().time,
               count = std::floor((last - first) * *options[kRetime] + 1e-9) + 1;
  if (count > kMaxFrames || first + count > kLargestFrameNumber)
    throw Error("--retime would pass the limit of {} frames", kMaxFrames);
  moments.clear();
  for (int index = 0; index < count; ++index)
    moments.push_back({static_cast<int>(first) + index, std::min(last, first + index / *options[kRetime])});
  return moments;
}

class SequenceModel final : public Model {
 public:
  SequenceModel(Container file, Selection selection)
      : reader_(std::move(file)), frames_(reader_.header().frames), selection_(std::move(selection)) {}

  Camera frame(Job& job, const Viewpoint& viewpoint, int width, int height) const override {
    return framingCamera(preview(job).outline(), viewpoint, width, height);
  }
  Picture render(Job& job, const Camera& camera) const override { return preview(job).render(camera, job.monitor()); }

  void describe(Job& job) const override {
    Json chunks = Json::array();
    for (size_t chunk = 0; chunk < reader_.header().chunks(); ++chunk) {
      const std::span<const int> frames = reader_.header().framesOf(chunk);
      chunks.push_back(describeChunk(frames, *reader_.find(frames[0]).first, reader_.chunkBytes(chunk)));
    }
    // The last chunk's first frame is quick to decode, and later than the empty ones that a simulation starts with.
    const int shown = reader_.header().framesOf(chunks.size() - 1)[0];
    reportGrids(job, decode(shown, job.backend()));
    job.say("          (as in frame {})", shown);
    reportFrames(job, frames_);
    reportChunks(job, chunks);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    const std::vector<Moment> moments = momentsFor(frames_, options);
    const std::optional<io::FramePattern> pattern = io::FramePattern::parse(output);
    if (!io::isVdb(output) || (!pattern && moments.size() > 1))
      throw UsageError("{}: a sequence bakes to numbered .vdb or .nvdb files, such as 'smoke_####.vdb'",
                       output.string());
    const std::optional<double> voxelSize = voxelSizeFor(job, options);
    std::map<int, Volume> decoded;
    std::vector<int> written;
    Json grids = Json::array();
    uint64_t voxels = 0, bytes = 0;
    for (const auto& [number, time] : moments) {
      job.monitor().progress("baking", static_cast<double>(written.size()) / static_cast<double>(moments.size()));
      if (job.monitor().stopped()) throw Error("interrupted after {} of {} frames", written.size(), moments.size());
      Volume volume = options[kRetime] ? between(time, decoded, job.backend()) : decode(number, job.backend());
      includeGrids(grids, volume);
      const Path path = pattern ? pattern->path(number) : output;
      io::GridChanges changes = changesFor(volume, options);
      changes.voxelSize = voxelSize;
      voxels += io::writeVolume(path, std::move(volume), changes);
      bytes += std::filesystem::file_size(path);
      written.push_back(number);
    }
    job.monitor().progress("baking", 1);
    job.say("Wrote {}: {} active voxels, {}, in {:.1f} s", output.string(), voxels, sizeText(bytes), job.seconds());
    reportFrames(job, written);
    job["output"] = output.string();
    job["bytes"] = bytes;
    job["active_voxels"] = voxels;
    job["grids"] = grids;
  }

  void compare(Job& job, const Path& source, const Options& /*options*/) const override {
    if (!io::isSequence(source)) throw UsageError("the model is a sequence; give its source as a pattern or a folder");
    const std::map<int, Path> files = aboutFile(source, [&] { return io::findFrames(source); });
    uintmax_t sourceBytes = 0;
    for (const int number : frames_) {
      if (!files.contains(number)) throw FileError(source, fmt::format("it has no frame {}", number));
      sourceBytes += std::filesystem::file_size(files.at(number));
    }
    job.compareSizes(job["bytes"].get<uintmax_t>(), sourceBytes);
    Json perFrame = Json::array();
    for (const int number : frames_) {
      job.monitor().progress("comparing", static_cast<double>(perFrame.size()) / static_cast<double>(frames_.size()));
      job.monitor().throwIfStopped();
      const auto [chunk, index] = reader_.find(number);
      std::vector<GridHeader> headers;
      for (const FrameEntry::Grid& grid : chunk->frames()[index].grids) headers.push_back(grid.header);
      const auto voxelsOf = [&, chunk = chunk, index = index](size_t grid) {
        return unpackGrid(chunk->read(index, grid), job.backend()).activeVoxels();
      };
      perFrame.push_back(
          scoreFrame(number, pairedGrids(files.at(number), headers, voxelsOf, {}), *chunk, index, job.backend()));
    }
    reportFrames(job, frames_);
    reportScores(job, std::move(perFrame));
  }

  /// Throws if a grid that was asked for is in no frame.
  void checkGrids() const {
    for (const std::string& word : selection_.grids) {
      const auto hasIt = [&](int number) {
        const auto [chunk, index] = reader_.find(number);
        return !matchingGrids(namesOf(chunk->frames()[index].grids), {&word, 1}).empty();
      };
      if (std::ranges::none_of(frames_, hasIt))
        throw Error("no frame has a grid '{}'; 'skewfield info' lists the grids", word);
    }
  }

 private:
  Volume decode(int number, const Backend& backend) const {
    const std::pair found = reader_.find(number);
    const FrameEntry& entry = found.first->frames()[found.second];
    const std::vector<size_t> chosen = matchingGrids(namesOf(entry.grids), selection_.grids);
    Volume volume{std::vector<VoxelGrid>(chosen.size()), entry.metadata};
    parallelFor(chosen.size(), [&](size_t at) {
      volume.grids[at] = unpackGrid(found.first->read(found.second, chosen[at]), backend);
    });
    return volume;
  }

  /// `decoded` keeps the two frames around the latest time.
  Volume between(double time, std::map<int, Volume>& decoded, const Backend& backend) const {
    const int later = *std::ranges::lower_bound(frames_, time - 1e-9),
              earlier = *(std::ranges::upper_bound(frames_, time + 1e-9) - 1);
    decoded.erase(decoded.begin(), decoded.lower_bound(earlier));
    for (const int number : {earlier, later}) {
      if (!decoded.contains(number)) decoded[number] = decode(number, backend);
    }
    return earlier == later ? decoded[later]
                            : volumeBetween(decoded[earlier], decoded[later], (time - earlier) / (later - earlier));
  }

  /// One for all frames: that which gives the largest of the chunks' first frames the resolution.
  std::optional<double> voxelSizeFor(Job& job, const Options& options) const {
    std::optional<double> size = options[kVoxelSize];
    for (size_t chunk = 0; options[kResolution] && chunk <= reader_.header().chunks(); ++chunk) {
      job.monitor().throwIfStopped();
      const int number = chunk < reader_.header().chunks() ? reader_.header().framesOf(chunk)[0] : frames_.back();
      size = std::max(size, changesFor(decode(number, job.backend()), options).voxelSize);
    }
    return size;
  }

  const VolumePreview& preview(Job& job) const {
    if (preview_) return *preview_;
    Volume volume = decode(selection_.frame.value_or(frames_[frames_.size() / 2]), job.backend());
    std::erase_if(volume.grids, [](const VoxelGrid& grid) { return grid.activeVoxels() == 0; });
    std::vector<GridHeader> headers;
    for (const VoxelGrid& grid : volume.grids) headers.push_back(grid.header);
    return preview_.emplace(previewOf(headers, [&](size_t index) { return volume.grids[index]; }));
  }

  mutable SequenceFile reader_;
  const std::vector<int>& frames_;
  Selection selection_;
  mutable std::optional<VolumePreview> preview_;
};

std::unique_ptr<Model> openSequence(const Container& file, const Selection& selection) {
  auto model = std::make_unique<SequenceModel>(file, selection);
  model->checkGrids();
  return model;
}

void describeFrameFiles(Job& job, const Path& pattern, const Options& /*options*/) {
  const std::map<int, Path> files = io::findFrames(pattern);
  std::vector<int> frames;
  uintmax_t bytes = 0;
  for (const auto& [frame, path] : files) {
    frames.push_back(frame);
    bytes += std::filesystem::file_size(path);
  }
  job["bytes"] = bytes;
  job.say("{}: {}", pattern.string(), sizeText(bytes));
  reportGrids(job, io::readVolume(files.rbegin()->second, job.monitor()));
  job.say("          (as in frame {})", frames.back());
  reportFrames(job, frames);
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
      .options = {{Command::Fit, {&kPsnr, &kMaxError, &kGrid, &kMetadata, &kFrames, &kChunk, &kForm, &kShard}},
                  {Command::Bake, {&kVoxelSize, &kAs, &kGrid, &kFrames, &kRetime}},
                  {Command::Render, {&kGrid, &kFrame}},
                  {Command::Query, {&kGrid, &kFrame}}},
      .recognises = io::isSequence,
      .describeInput = describeFrameFiles,
      .fit = fitSequence,
      .open = openSequence,
      .select = selectGridsAndFrame,
      .parts = Kind::Parts{kShard, kPartChunk.type, describePart, mergeParts}};
  return kind;
}

}  // namespace skewfield
