#include "kinds/sequence/jobs/sequence_bake.hpp"

#include "io/text/frame_pattern.hpp"
#include "kinds/sequence/jobs/sequence_options.hpp"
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

class SequenceBake {
 public:
  SequenceBake(Job& job, FrameDecoder& frames, const Path& output, const Options& options)
      : job_(job),
        frames_(frames),
        output_(output),
        options_(options),
        moments_(momentsFor(frames.header().frames, options)),
        pattern_(io::FramePattern::parse(output)) {
    if (!io::isVdb(output) || (!pattern_ && moments_.size() > 1))
      throw UsageError("{}: a sequence bakes to numbered .vdb or .nvdb files, such as 'smoke_####.vdb'",
                       output.string());
    format_ = gridFormatOf(job, options, output);
  }

  Result run() {
    claim();
    voxelSize_ = commonVoxelSize();
    std::vector<int> written;
    Losses losses;
    for (size_t done = 0; done < moments_.size(); ++done) {
      job_.monitor().progress("baking", static_cast<double>(done) / static_cast<double>(moments_.size()));
      if (job_.monitor().stopped()) throw Error("interrupted after {} of {} frames", done, moments_.size());
      if (losses.attempt(moments_[done].frame, [&] { bake(moments_[done]); })) written.push_back(moments_[done].frame);
    }
    job_.monitor().progress("baking", 1);
    if (losses.any()) throw Error("{}. It wrote the other {} of {}", losses.text(), written.size(), moments_.size());
    noteIfEmpty(job_, voxels_, "the bake", options_);
    noteOtherFrames(written);
    return {.contents = SequenceInfo{.frames = written, .baked = grids_},
            .written = Written{output_, fmt::format("{} active voxels", voxels_), bytes_, voxels_}};
  }

 private:
  Path pathOf(int frame) const { return pattern_ ? pattern_->path(frame) : output_; }

  void claim() {
    if (!pattern_) return job_.outputs().claim(output_);
    std::vector<Path> paths;
    paths.reserve(moments_.size());
    for (const Moment& moment : moments_) paths.push_back(pathOf(moment.frame));
    // One name for each way to spell the pattern.
    const Path name = pattern_->folder / (pattern_->prefix + "#" + pattern_->suffix);
    job_.outputs().claim(name, paths, moments_.front().frame, moments_.back().frame);
  }

  /// One for all frames: that which gives the largest of the chunks' first frames the resolution.
  std::optional<double> commonVoxelSize() {
    const SequenceHeader& header = frames_.header();
    std::optional<double> size = options_[kVoxelSize];
    for (size_t chunk = 0; options_[kResolution] && chunk <= header.chunks(); ++chunk) {
      job_.monitor().throwIfStopped();
      const int number = chunk < header.chunks() ? header.framesOf(chunk)[0] : header.frames.back();
      try {
        size = std::max(size, voxelSizeFor(frames_.at(number), options_, job_.backend()));
      } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a damaged frame is named when its turn comes
      }
    }
    return size;
  }

  void bake(const Moment& moment) {
    const Path path = pathOf(moment.frame);
    if (options_.has(kRetime) && !frames_.isContinuous()) {
      Volume volume = frames_.between(moment.time, job_.backend(), options_[kCrop]);
      write(path, volume.metadata, namesOf(volume.grids), [&](size_t index) { return std::move(volume.grids[index]); });
    } else {
      const StoredVolume volume = frames_.at(moment.time);
      write(path, volume.metadata, namesOf(volume.grids), [&](size_t index) {
        return FrameDecoder::decode(moment.time, volume.grids[index], job_.backend(), options_[kCrop], voxelSize_);
      });
    }
    bytes_ += fileSize(path);
  }

  void write(const Path& path, const std::vector<Attribute>& metadata, const std::vector<std::string>& names,
             const std::function<VoxelGrid(size_t)>& gridAt) {
    io::VolumeWriter writer(path, metadata, names, format_);
    const std::vector<std::string> labels = gridLabels(names);
    for (size_t index = 0; index < names.size(); ++index) {
      VoxelGrid grid = gridAt(index);
      include(infoOf(grid, labels[index]));
      const io::GridChanges changes = changesFor(grid.header, voxelSize_, options_);
      voxels_ += writer.add(std::move(grid), changes);
    }
    writer.commit();
  }

  /// Widens the description of a grid to take in one more frame.
  void include(const GridInfo& grid) {
    const auto known = std::ranges::find(grids_, grid.label, &GridInfo::label);
    if (known == grids_.end()) return grids_.push_back(grid);
    known->activeVoxels = std::max(known->activeVoxels, grid.activeVoxels);
    known->extent = std::max(known->extent, grid.extent);
    known->range.include(grid.range);
  }

  /// Frames that were asked for and are not in the model, and files that a host would play as if they were its frames.
  void noteOtherFrames(const std::vector<int>& written) const {
    const std::vector<int>& own = frames_.header().frames;
    if (const auto range = options_[kFrames]) {
      if (const std::vector<FrameRun> gaps = gapsIn(own, {(*range)[0], (*range)[1]}); !gaps.empty())
        job_.monitor().note(fmt::format("the model does not have frames {} of --frames", runsText(gaps)));
    }
    if (!pattern_) return;
    std::vector<int> others = io::existingFrames(*pattern_);
    std::erase_if(others, [&](int frame) {
      return std::ranges::binary_search(own, frame) || std::ranges::binary_search(written, frame);
    });
    std::ranges::sort(others);
    if (!others.empty())
      job_.monitor().note(fmt::format("the folder also has frames {} under the same name, which are not this model's",
                                      framesText(others)));
  }

  Job& job_;
  FrameDecoder& frames_;
  const Path& output_;
  const Options& options_;
  std::vector<Moment> moments_;
  std::optional<io::FramePattern> pattern_;
  io::GridFileFormat format_;
  std::optional<double> voxelSize_;
  std::vector<GridInfo> grids_;
  uint64_t voxels_ = 0, bytes_ = 0;
};

}  // namespace

Result bakeSequence(Job& job, FrameDecoder& frames, const Path& output, const Options& options) {
  return SequenceBake(job, frames, output, options).run();
}

}  // namespace skewfield
