#include "api/options.hpp"

#include <fmt/format.h>

#include "core/view/camera.hpp"
#include "core/view/image_format.hpp"
#include "kinds/sequence/model/packed_track.hpp"

namespace skewfield::api {
namespace {

void refuseOthers(std::initializer_list<std::pair<std::string_view, bool>> flags, std::string_view kind,
                  Flags allowed) {
  for (const auto& [flag, given] : flags) {
    if (!given || std::ranges::count(allowed, flag) > 0) continue;
    throw UsageError("{} does not apply to {}{}{}", flag, kind, allowed.size() > 0 ? ", which takes " : "",
                     fmt::join(allowed, ", "));
  }
}

void checkCrop(const std::optional<Bounds>& crop) {
  const std::optional<Box3d> box = boxOf(crop);
  if (box && !(isFinite(box->size()) && largest(-box->size()) < -1e-100 && largest(box->size()) < 1e100))
    throw UsageError("--crop must be the lowest x,y,z and then the highest, such as -1,-1,0,1,1,2");
}

void checkFrames(const std::optional<FrameRange>& frames) {
  if (frames && (*frames)[0] > (*frames)[1]) throw UsageError("--frames must give the first frame and then the last");
}

void checkPhotoOptions(const std::optional<int>& holdout, const std::optional<double>& downscale) {
  requireRange(holdout, "--holdout", 2, 1e6);
  requireRange(downscale, "--downscale", 1, 1000);
}

}  // namespace

void checkOptions(const FitOptions& options) {
  requireRange(options.error, "--error", 1e-6, 0.01);
  requireRange(options.shell, "--shell", 1e-100, 1e100);
  requireRange(options.psnr, "--psnr", 10, 200);
  requireRange(options.maxError, "--max-error", 0, 1e30);
  requireRange(options.maxBytes, "--max-size", 1, 1e15);
  requireRange(options.seconds, "--time", 1e-3, 1e7);
  requireRange(options.steps, "--steps", 1, 1e9);
  checkPhotoOptions(options.holdout, options.downscale);
  checkCrop(options.crop);
  checkFrames(options.frames);
  requireRange(options.chunkFrames, "--chunk", 1, kMostChunkFrames);
  if (const auto [part, parts] = options.shard.value_or(std::array{1, 1}); part < 1 || part > parts || parts > 1000000)
    throw UsageError("--shard K/N counts from 1: K must be from 1 to N, and N at most a million");
  for (const std::string& entry : options.metadata) {
    if (entry.starts_with('=') || entry.find('=') == std::string::npos)
      throw UsageError("--metadata takes KEY=TEXT, not '{}'", entry);
  }
}

void checkOptions(const BakeOptions& options) {
  if (options.resolution && options.voxelSize) throw UsageError("give --resolution or --voxel-size, not both");
  requireRange(options.resolution, "--resolution", 2, 16384);
  requireRange(options.voxelSize, "--voxel-size", 1e-100, 1e100);
  requireRange(options.width, "--width", 1, kLargestImageSide);
  requireRange(options.height, "--height", 1, kLargestImageSide);
  checkCrop(options.crop);
  checkFrames(options.frames);
  requireRange(options.retime, "--retime", 0.01, 100);
}

void checkOptions(const RenderOptions& options) {
  requireRange<int>(options.width, "--width", 1, kLargestPictureSide);
  requireRange<int>(options.height, "--height", 1, kLargestPictureSide);
  requireRange(options.azimuth, "--azimuth", -3600, 3600);
  requireRange(options.elevation, "--elevation", -90, 90);
  requireRange(options.turntable, "--turntable", 1, 9999);
  checkPhotoOptions({}, options.downscale);
  if (options.cameras.empty() && (options.downscale || !options.images.empty()))
    throw UsageError("--downscale and --images go with --cameras");
}

void checkOptions(const EvaluateOptions& options) { checkPhotoOptions(options.holdout, options.downscale); }

void allowFlags(const FitOptions& options, std::string_view kind, Flags allowed) {
  refuseOthers({{"--error", options.error.has_value()},
                {"--shell", options.shell.has_value()},
                {"--psnr", options.psnr.has_value()},
                {"--max-error", options.maxError.has_value()},
                {"--grid", !options.grids.empty()},
                {"--images", !options.images.empty()},
                {"--holdout", options.holdout.has_value()},
                {"--downscale", options.downscale.has_value()},
                {"--crop", options.crop.has_value()},
                {"--resume", options.resume},
                {"--metadata", !options.metadata.empty()},
                {"--frames", options.frames.has_value()},
                {"--chunk", options.chunkFrames.has_value()},
                {"--form", options.form.has_value()},
                {"--shard", options.shard.has_value()}},
               kind, allowed);
}

void allowFlags(const BakeOptions& options, std::string_view kind, Flags allowed) {
  refuseOthers({{"--voxel-size", options.voxelSize.has_value()},
                {"--as", options.as.has_value()},
                {"--crop", options.crop.has_value()},
                {"--region", options.region.has_value()},
                {"--width", options.width.has_value()},
                {"--height", options.height.has_value()},
                {"--frames", options.frames.has_value()},
                {"--retime", options.retime.has_value()}},
               kind, allowed);
}

void allowFlags(const EvaluateOptions& options, std::string_view kind, Flags allowed) {
  refuseOthers({{"--images", !options.images.empty()},
                {"--holdout", options.holdout.has_value()},
                {"--downscale", options.downscale.has_value()}},
               kind, allowed);
}

double psnrOf(const FitOptions& options) {
  constexpr double kPsnrByQuality[] = {34, 40, 46};
  return options.psnr.value_or(kPsnrByQuality[static_cast<int>(options.quality.value_or(Quality::Standard))]);
}

std::optional<Box3d> boxOf(const std::optional<Bounds>& bounds) {
  if (!bounds) return std::nullopt;
  const auto& [x0, y0, z0, x1, y1, z1] = *bounds;
  return Box3d{{x0, y0, z0}, {x1, y1, z1}};
}

}  // namespace skewfield::api
