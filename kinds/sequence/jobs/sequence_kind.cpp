#include "io/text/frame_pattern.hpp"
#include "kinds/common/jobs/kind.hpp"
#include "kinds/common/jobs/render.hpp"
#include "kinds/sequence/jobs/blend.hpp"
#include "kinds/sequence/jobs/sequence_jobs.hpp"
#include "kinds/sequence/jobs/sequence_report.hpp"
#include "kinds/sequence/model/field_timeline.hpp"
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
      chunks.push_back(describeChunk(frames, reader_.chunk(chunk), reader_.chunkBytes(chunk)));
    }
    // The last chunk's first frame is quick to decode, and later than the empty ones that a simulation starts with.
    const int shown = reader_.header().framesOf(chunks.size() - 1)[0];
    const StoredVolume volume = chosenGrids(shown);
    reportGrids(job, volume.metadata, namesOf(volume.grids),
                [&](size_t index) { return decode(shown, volume.grids[index], job.backend()); });
    job.say("          (as in frame {})", shown);
    reportFieldsAlone(job, volume.grids);
    reportFrames(job, frames_);
    reportChunks(job, chunks);
  }

  void bake(Job& job, const Path& output, const Options& options) const override {
    const std::vector<Moment> moments = momentsFor(frames_, options);
    const std::optional<io::FramePattern> pattern = io::FramePattern::parse(output);
    if (!io::isVdb(output) || (!pattern && moments.size() > 1))
      throw UsageError("{}: a sequence bakes to numbered .vdb or .nvdb files, such as 'smoke_####.vdb'",
                       output.string());
    const io::Compression compression = compressionOf(options, output);
    const std::optional<double> voxelSize = commonVoxelSize(job, options);
    std::map<int, Volume> decoded;
    std::vector<int> written;
    Json grids = Json::array();
    uint64_t voxels = 0, bytes = 0;
    for (const auto& [number, time] : moments) {
      job.monitor().progress("baking", static_cast<double>(written.size()) / static_cast<double>(moments.size()));
      if (job.monitor().stopped()) throw Error("interrupted after {} of {} frames", written.size(), moments.size());
      const Path path = pattern ? pattern->path(number) : output;
      const auto write = [&](const std::vector<Attribute>& metadata, const std::vector<std::string>& names,
                             auto gridAt) {
        io::VolumeWriter writer(path, metadata, names, compression);
        const std::vector<std::string> labels = gridLabels(names);
        for (size_t index = 0; index < names.size(); ++index) {
          VoxelGrid grid = gridAt(index);
          includeGrid(grids, grid, labels[index]);
          const io::GridChanges changes = changesFor(grid.header, voxelSize, options);
          voxels += writer.add(std::move(grid), changes);
        }
        writer.commit();
      };
      if (options.has(kRetime) && !timeline_.isContinuous()) {
        Volume volume = between(time, decoded, job.backend(), options[kCrop]);
        write(volume.metadata, namesOf(volume.grids), [&](size_t index) { return std::move(volume.grids[index]); });
      } else {
        const StoredVolume volume = chosenGrids(time);
        write(volume.metadata, namesOf(volume.grids), [&, time = time](size_t index) {
          return decode(time, volume.grids[index], job.backend(), options[kCrop], voxelSize);
        });
      }
      bytes += fileSize(path);
      written.push_back(number);
    }
    job.monitor().progress("baking", 1);
    noteIfEmpty(job, voxels, "the bake", options);
    job.say("Wrote {}: {} active voxels, {}, in {:.1f} s", output.string(), voxels, sizeText(bytes), job.seconds());
    reportFrames(job, written);
    job["output"] = output.string();
    job["bytes"] = bytes;
    job["active_voxels"] = voxels;
    job["grids"] = grids;
  }

  void compare(Job& job, const Path& source, const Options& options) const override {
    checkPicture(options, source);
    if (!io::isSequence(source)) throw UsageError("the model is a sequence; give its source as a pattern or a folder");
    const std::map<int, Path> files = aboutFile(source, [&] { return io::findFrames(source); });
    uintmax_t sourceBytes = 0;
    for (const int number : frames_) {
      if (!files.contains(number)) throw FileError(source, fmt::format("it has no frame {}", number));
      sourceBytes += fileSize(files.at(number));
    }
    job.compareSizes(job["bytes"].get<uintmax_t>(), sourceBytes);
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
      forPairedGrids(files.at(number), volume, job.backend(), {}, [&](size_t index, const VoxelGrid& grid) {
        grids.push_back(scoreGrid(grid, volume.grids[index], labels[index], job.backend()).second);
        if (options.has(kPicture) && (!worst || rankOf(grids.back()) < worst->rank))
          worst = {rankOf(grids.back()), grid, volume.grids[index],
                   fmt::format("grid '{}' of frame {}", labels[index], number)};
      });
      perFrame.push_back({{"frame", number}, {"grids", std::move(grids)}});
    }
    reportFrames(job, frames_);
    reportScores(job, std::move(perFrame));
    if (options.has(kPicture) && !worst) throw Error("it has no grid to draw");
    if (worst) writeComparison(job, options, worst->source, worst->stored.decode(job.backend()), worst->name);
  }

  /// Throws if a grid that was asked for is in no frame.
  void checkGrids() const {
    for (const std::string& word : selection_.grids) {
      const auto hasIt = [&](int number) {
        return !matchingGrids(namesOf(reader_.frame(number).grids), {&word, 1}).empty();
      };
      if (std::ranges::none_of(frames_, hasIt))
        throw Error("no frame has a grid '{}'; 'skewfield info' lists the grids", word);
    }
  }

 private:
  StoredVolume chosenGrids(double time) const { return timeline_.at(time, selection_.grids); }

  VoxelGrid decode(double time, const StoredGrid& grid, const Backend& backend, const std::optional<Box3d>& crop = {},
                   std::optional<double> voxelSize = {}) const {
    try {
      return grid.decode(backend, crop, voxelSize);
    } catch (const Error& error) {
      throw reader_.inFramesOf(*std::ranges::lower_bound(frames_, time), error);
    }
  }

  /// `decoded` keeps the two frames around the latest time.
  Volume between(double time, std::map<int, Volume>& decoded, const Backend& backend,
                 const std::optional<Box3d>& crop) const {
    const int later = *std::ranges::lower_bound(frames_, time - 1e-9),
              earlier = *(std::ranges::upper_bound(frames_, time + 1e-9) - 1);
    decoded.erase(decoded.begin(), decoded.lower_bound(earlier));
    for (const int number : {earlier, later}) {
      if (decoded.contains(number)) continue;
      const StoredVolume stored = chosenGrids(number);
      Volume& volume = decoded[number] = {{}, stored.metadata};
      for (const StoredGrid& grid : stored.grids) volume.grids.push_back(decode(number, grid, backend, crop));
    }
    return earlier == later ? decoded[later]
                            : volumeBetween(decoded[earlier], decoded[later], (time - earlier) / (later - earlier));
  }

  /// One for all frames: that which gives the largest of the chunks' first frames the resolution.
  std::optional<double> commonVoxelSize(Job& job, const Options& options) const {
    std::optional<double> size = options[kVoxelSize];
    for (size_t chunk = 0; options[kResolution] && chunk <= reader_.header().chunks(); ++chunk) {
      job.monitor().throwIfStopped();
      const int number = chunk < reader_.header().chunks() ? reader_.header().framesOf(chunk)[0] : frames_.back();
      size = std::max(size, voxelSizeFor(chosenGrids(number), options, job.backend()));
    }
    return size;
  }

  const VolumePreview& preview(Job& job) const {
    return preview_ ? *preview_
                    : preview_.emplace(previewOf(chosenGrids(selection_.frame.value_or(frames_[frames_.size() / 2])),
                                                 job.backend()));
  }

  mutable SequenceFile reader_;
  mutable FieldTimeline timeline_{reader_};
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
    bytes += fileSize(path);
  }
  job["bytes"] = bytes;
  job.say("{}: {}", pattern.string(), sizeText(bytes));
  const io::VolumeSource last = io::openVolume(files.rbegin()->second, job.monitor());
  reportGrids(job, last.metadata, namesOf(last.grids), [&](size_t index) { return last.grids[index].read(); });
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
      .parts = Kind::Parts{kShard, kPartChunk.type, describePart, mergeParts}};
  return kind;
}

}  // namespace skewfield
