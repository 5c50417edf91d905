#include "jobs/shared_options.hpp"

#include "jobs/bake_cache.hpp"
#include "jobs/render.hpp"
#include "jobs/usd_bake.hpp"

namespace skewfield {

OptionList optionsOfEveryKind(Command command) {
  switch (command) {
    case Command::Fit:
      return {&kQuality, &kMaxSize, &kTime, &kSteps, &kSeed, &kLattice, &kOverwrite};
    case Command::Bake:
      return {&kResolution, &kLive, &kFps, &kZUp, &kOverwrite};
    case Command::Cache:
      return {&kCachedFrame, &kResolution, &kCachedMesh, &kCacheFolder, &kCacheLimit};
    case Command::Render:
      return renderOptions();
    case Command::Query:
      return {&kGradient, &kClosestPoints, &kRays, &kOverwrite};
    case Command::Eval:
    case Command::Merge:
      return {&kOverwrite};
    default:
      return {};
  }
}

void checkSharedOptions(Command command, const Options& options) {
  if (options.has(kResolution) && options.has(kVoxelSize))
    throw UsageError("give --resolution or --voxel-size, not both");
  if (options.has(kRays) && (options.has(kGradient) || options.has(kClosestPoints)))
    throw UsageError("--rays gives its own columns, and goes with neither --gradient nor --closest");
  if (command == Command::Render) checkRenderOptions(options);
}

double decibelsOfQuality(const Options& options) {
  constexpr double kByQuality[] = {34, 40, 46};
  return kByQuality[qualityIndex(options)];
}

}  // namespace skewfield
