#include "kinds/sequence/jobs/sequence_bake.hpp"

#include "core/voxels/crop.hpp"
#include "io/text/frame_pattern.hpp"
#include "kinds/sequence/jobs/frame_batches.hpp"
#include "kinds/sequence/jobs/sequence_options.hpp"
#include "kinds/sequence/jobs/velocity.hpp"
#include "kinds/volume/jobs/piece_making.hpp"
#include "kinds/volume/jobs/volume_jobs.hpp"

namespace skewfield {
namespace {

/// For each thread, of the frames that are baked at once, by the room in their bricks. A sparse grid fills about a
/// quarter of that.
constexpr uint64_t kBytesBakedPerThread = uint64_t{256} << 20;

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

/// One frame's grids, each of which is decoded when it is asked for.
struct FrameToBake {
  StoredVolume listed;  ///< with no voxels, if the frame is a blend
  std::function<VoxelGrid(size_t)> gridAt;
};

struct BakedFrame {
  std::vector<GridInfo> grids;
  uint64_t elements = 0;  ///< active voxels, or triangles
  std::exception_ptr failure;
};

bool hasInside(const VoxelGrid& grid) {
  const auto inside = surveyActiveValues<int>(grid, [&](int& found, const char* value, double /*voxels*/) {
    found |= grid.header.type.get(value) < 0 ? 1 : 0;
  });
  return std::ranges::max(inside) != 0;
}

class SequenceBake {
 public:
  SequenceBake(Job& job, FrameDecoder& frames, const Path& output, const Options& options)
      : job_(job),
        frames_(frames),
        output_(output),
        options_(options),
        moments_(momentsFor(frames.frames(), options)),
        pattern_(io::FramePattern::parse(output)) {
    const bool known = io::isVdb(output) || meshes_ || shaders_ || DenseBake::writes(output);
    if (!known || (!pattern_ && moments_.size() > 1))
      throw UsageError(
          "{}: a sequence bakes to numbered files of any format that a volume does, such as 'smoke_####.vdb'",
          output.string());
    if (shaders_) refuseForShader(options, {&kRetime});
    format_ = gridFormatOf(job, options, output);
  }

  Result run() {
    claim();
    if (DenseBake::writes(output_)) {
      dense_.emplace(job_, frames_.frames(), std::bind_front(&FrameDecoder::at, &frames_), output_, options_,
                     [&](VoxelGrid& grid) { scaleVelocity(grid, 1 / options_[kRetime].value_or(1)); });
    } else {
      voxelSize_ = commonVoxelSize();
    }
    std::vector<int> written;
    Losses losses;
    for (size_t first = 0, end = 0; first < moments_.size(); first = end) {
      job_.monitor().progress("baking", static_cast<double>(first) / static_cast<double>(moments_.size()));
      if (job_.monitor().stopped()) throw Error("interrupted after {} of {} frames", first, moments_.size());
      end = endOfBatch(first, moments_.size(), threadCount(), threadCount() * kBytesBakedPerThread,
                       [&](size_t index) { return mostBytesOf(moments_[index]); });
      const std::vector<BakedFrame> batch = bakeBatch(std::span(moments_).subspan(first, end - first));
      for (size_t index = first; index < end; ++index) {
        if (losses.attempt(moments_[index].frame, [&] { count(moments_[index], batch[index - first]); }))
          written.push_back(moments_[index].frame);
      }
    }
    job_.monitor().progress("baking", 1);
    if (losses.any()) throw Error("{}. It wrote the other {} of {}", losses.text(), written.size(), moments_.size());
    noteOtherFrames(written);
    if (shaders_)
      return {.contents = SequenceInfo{.frames = written},
              .written = Written{output_, "includes and their buffers", bytes_}};
    if (dense_) {
      noteCarried(job_, carried_, output_, options_);
      return {.contents = SequenceInfo{.frames = written}, .written = dense_->written(output_, bytes_)};
    }
    if (meshes_) {
      if (elements_ == 0) job_.monitor().note("every mesh is empty, since no voxel lies inside the surface");
      return {.contents = SequenceInfo{.frames = written},
              .written = Written{.path = output_,
                                 .what = fmt::format("{} triangles", elements_),
                                 .bytes = bytes_,
                                 .triangles = elements_}};
    }
    noteIfEmpty(job_, elements_, "the bake", options_);
    noteCarried(job_, carried_, output_, options_);
    return {.contents = SequenceInfo{.frames = written, .baked = grids_},
            .written = Written{output_, fmt::format("{} active voxels", elements_), bytes_, elements_}};
  }

 private:
  Path pathOf(int frame) const { return pattern_ ? pattern_->path(frame) : output_; }

  void claim() {
    std::vector<Path> paths;
    for (const Moment& moment : moments_) {
      const Path path = paths.emplace_back(pathOf(moment.frame));
      if (shaders_ || DenseBake::writes(path))
        paths.push_back(shaders_ ? io::bufferFileOf(path) : io::boundsFileOf(path));
    }
    if (!pattern_) return job_.outputs().claim(output_, paths);
    // One name for each way to spell the pattern.
    const Path name = pattern_->folder / (pattern_->prefix + "#" + pattern_->suffix);
    job_.outputs().claim(name, paths, moments_.front().frame, moments_.back().frame);
  }

  /// One for all frames: that which gives the largest of the chunks' first frames the resolution.
  std::optional<double> commonVoxelSize() {
    const FrameMap& map = frames_.file().map();
    std::optional<double> size = options_[kVoxelSize];
    for (size_t chunk = 0; options_[kResolution] && chunk <= map.chunks.size(); ++chunk) {
      job_.monitor().throwIfStopped();
      const int number = chunk < map.chunks.size() ? map.framesOf(chunk)[0] : frames_.frames().back();
      try {
        size = std::max(size, voxelSizeFor(frames_.at(number), options_, job_.backend()));
      } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a damaged frame is named when its turn comes
      }
    }
    return size;
  }

  /// Past any limit for a frame that must go alone.
  uint64_t mostBytesOf(const Moment& moment) {
    const uint64_t alone = threadCount() * kBytesBakedPerThread + 1;
    if (options_.has(kRetime) || voxelSize_ || shaders_) return alone;
    uint64_t bytes = 0;
    try {
      const StoredVolume volume = frames_.at(moment.time);
      for (const StoredGrid& grid : volume.grids) bytes += grid.voxels->mostBytesAlone().value_or(alone);
    } catch (const Error&) {
      return alone;
    }
    return bytes;
  }

  FrameToBake open(const Moment& moment) {
    const Backend& backend = job_.backend();
    const double time = moment.time;
    if (!options_.has(kRetime) || frames_.isContinuous()) {
      const StoredVolume volume = frames_.at(time);
      return {volume, [this, &backend, time, grids = volume.grids](size_t index) {
                return FrameDecoder::decode(time, grids[index], backend, options_[kCrop], voxelSize_);
              }};
    }
    const auto volume = std::make_shared<Volume>(frames_.between(time, backend));
    StoredVolume listed{volume->metadata, {}, volume->carried};
    for (const VoxelGrid& grid : volume->grids) listed.grids.push_back({grid.header});
    return {listed, [this, volume](size_t index) {
              VoxelGrid& grid = volume->grids[index];
              scaleVelocity(grid, 1 / options_[kRetime].value());
              const std::optional<Box3d> crop = options_[kCrop];
              return crop ? cropped(std::move(grid), *crop) : std::move(grid);
            }};
  }

  /// A frame that fails does not stop the others.
  std::vector<BakedFrame> bakeBatch(std::span<const Moment> moments) {
    std::vector<FrameToBake> frames(moments.size());
    std::vector<BakedFrame> baked(moments.size());
    const auto attempt = [&](size_t index, const std::function<void()>& work) {
      try {
        if (!baked[index].failure) work();
      } catch (const Error&) {
        baked[index].failure = std::current_exception();
      }
    };
    for (size_t index = 0; index < moments.size(); ++index) {
      attempt(index, [&] { listCarried((frames[index] = open(moments[index])).listed.carried, carried_); });
    }
    parallelFor(moments.size(),
                [&](size_t index) { attempt(index, [&] { baked[index] = write(moments[index], frames[index]); }); });
    return baked;
  }

  BakedFrame write(const Moment& moment, const FrameToBake& frame) const {
    if (meshes_) return writeMesh(moment, frame);
    if (!shaders_ && !dense_) return writeGrids(moment, frame);
    if (dense_) {
      std::vector<VoxelGrid> grids(frame.listed.grids.size());
      for (size_t index = 0; index < grids.size(); ++index) grids[index] = frame.gridAt(index);
      dense_->write(pathOf(moment.frame), std::move(grids));
    } else {
      // Every frame's include has the same names, so that an engine need only change the buffer.
      const std::string name = pattern_ ? pattern_->prefix : output_.stem().string();
      io::writeShader(pathOf(moment.frame), name, gridShaderOf(onlyGrid(frame.listed.grids), job_.backend()));
    }
    return {};
  }

  BakedFrame writeGrids(const Moment& moment, const FrameToBake& frame) const {
    const std::vector<std::string> names = namesOf(frame.listed.grids), labels = gridLabels(names);
    std::vector<CarriedGrid> carried = frame.listed.carried;
    for (CarriedGrid& grid : carried) grid.read = std::bind_front(&FrameDecoder::read, moment.time, grid);
    io::VolumeWriter writer(pathOf(moment.frame), frame.listed.metadata, names, format_, carried);
    BakedFrame baked;
    for (size_t index = 0; index < names.size(); ++index) {
      VoxelGrid grid = frame.gridAt(index);
      baked.grids.push_back(infoOf(grid, labels[index]));
      const io::GridChanges changes = changesFor(grid.header, voxelSize_, options_);
      baked.elements += writer.add(std::move(grid), changes);
    }
    writer.commit();
    return baked;
  }

  /// A frame with no liquid gets a mesh with no faces, so that the numbers have no gap.
  BakedFrame writeMesh(const Moment& moment, const FrameToBake& frame) const {
    Mesh mesh;
    if (const StoredGrid* levelSet = levelSetToMesh(frame.listed, options_)) {
      VoxelGrid grid = frame.gridAt(levelSet - frame.listed.grids.data());
      if (hasInside(grid)) mesh = io::meshOfLevelSet(std::move(grid), {voxelSize_});
    }
    io::writeMesh(pathOf(moment.frame), mesh);
    return {.elements = mesh.faces.size()};
  }

  void count(const Moment& moment, const BakedFrame& baked) {
    if (baked.failure) std::rethrow_exception(baked.failure);
    for (const GridInfo& grid : baked.grids) include(grid);
    elements_ += baked.elements;
    bytes_ += fileSize(pathOf(moment.frame));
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
    const std::vector<int>& own = frames_.frames();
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
  std::vector<CarriedInfo> carried_;
  bool meshes_ = io::isWritableMesh(output_), shaders_ = io::isShaderFile(output_);
  std::optional<DenseBake> dense_;
  uint64_t elements_ = 0, bytes_ = 0;
};

}  // namespace

Result bakeSequence(Job& job, FrameDecoder& frames, const Path& output, const Options& options) {
  return SequenceBake(job, frames, output, options).run();
}

}  // namespace skewfield
