#include "jobs/usd_bake.hpp"

#include "io/text/frame_pattern.hpp"
#include "jobs/render.hpp"
#include "jobs/report.hpp"

namespace skewfield {
namespace {

OptionList stageOptions() { return {&kLive, &kFps, &kZUp}; }

/// As the file has them, since a bake's options move the bounds and change the grids.
io::UsdFrame outlineOfFile(const Path& file, std::optional<int> number) {
  io::UsdFrame frame{number};
  for (const io::VolumeSource::Grid& listed : io::openVolume(file).grids) {
    const VoxelGrid grid = listed.read();
    frame.grids.push_back(grid.header);
    for (const Vec3d& corner : grid.worldCorners()) frame.bounds.include(corner);
  }
  return frame;
}

/// Relative to the stage, so that the two can move together. USD would search for one that did not start with a dot.
std::string assetPathOf(const Path& file, const Path& stage) {
  const auto real = [](const Path& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path).parent_path()) / path.filename();
  };
  const Path path = real(file).lexically_proximate(real(stage).parent_path());
  return (path.is_absolute() || *path.begin() == ".." ? "" : "./") + path.generic_string();
}

/// A folder of their own, since a .vdb beside the stage with its name may well be the model's source.
Result bakeGridFiles(Job& job, const Model& model, bool hasFrames, const Path& output, const Options& options,
                     std::vector<io::UsdFrame>& frames) {
  const std::string stem = output.stem().string();
  const Path files = output.parent_path() / (stem + "_vdb") / (stem + (hasFrames ? ".####.vdb" : ".vdb"));
  if (!hasFrames) job.outputs().claim(files);
  Result result = model.bake(job, files, options);
  const std::vector<int> numbers = hasFrames ? std::get<SequenceInfo>(result.contents).frames : std::vector{0};
  for (const int number : numbers) {
    job.monitor().throwIfStopped();
    const Path file = hasFrames ? io::FramePattern::parse(files).value().path(number) : files;
    frames.push_back(outlineOfFile(file, hasFrames ? std::optional(number) : std::nullopt));
    frames.back().asset = assetPathOf(file, output);
  }
  result.remarks.push_back(
      fmt::format("  its grids are in {}, of {}", files.string(), sizeText(result.written->bytes)));
  return result;
}

std::vector<io::UsdFrame> liveFramesOf(Job& job, const Model& model, const Path& output, const Options& options) {
  std::vector<io::UsdFrame> frames = model.outline(job, options);
  if (!frames.empty()) return frames;
  // Its grids are not known until they are made.
  const AtomicFile scratch(output.string() + ".vdb");
  model.bake(job, scratch.temporaryPath(), options);
  return {outlineOfFile(scratch.temporaryPath(), {})};
}

}  // namespace

void refuseStageOptions(const Options& options) {
  for (const AnyOption* option : stageOptions()) {
    if (options.has(*option)) throw UsageError("{} applies to .usda", option->flag);
  }
}

Result bakeUsdStage(Job& job, const Model& model, const Path& path, const AnyOption* range, const Path& output,
                    const Options& options) {
  job.outputs().claim(output);
  const Vec3d up = model.viewpoint().up;
  io::UsdStage stage{.name = output.stem().string(),
                     .framesPerSecond = options[kFps].value_or(kDefaultFps),
                     .zUp = options[kZUp].value_or(up.z > up.y)};
  Result result;
  if (options.has(kLive)) {
    for (const AnyOption* option : options.given()) {
      if (option != range && option != &kOverwrite && std::ranges::count(stageOptions(), option) == 0)
        throw UsageError("{} does not apply to a live stage, which reads the model as it is", option->flag);
    }
    if (!std::filesystem::is_regular_file(path)) throw UsageError("a live stage points into a file, so save the model");
    stage.model = assetPathOf(path, output);
    stage.frames = liveFramesOf(job, model, output, options);
    for (io::UsdFrame& frame : stage.frames)
      frame.asset = "skewfield:" + stage.model + (frame.number ? fmt::format("?frame={}", *frame.number) : "");
  } else {
    result = bakeGridFiles(job, model, range != nullptr, output, options, stage.frames);
  }
  writeFile(output, io::usdText(stage));
  const auto hasDensity = [](const io::UsdFrame& frame) {
    return std::ranges::any_of(frame.grids, [](const GridHeader& grid) { return grid.name() == "density"; });
  };
  if (std::ranges::none_of(stage.frames, hasDensity))
    job.monitor().note("no grid is named 'density', so the volume needs a material before a renderer will draw it");
  result.written = Written{.path = output, .what = options.has(kLive) ? "a live stage" : "a stage"};
  return result;
}

}  // namespace skewfield
