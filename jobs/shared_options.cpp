#include "jobs/shared_options.hpp"

#include "jobs/bake_cache.hpp"
#include "jobs/recipe.hpp"
#include "jobs/render.hpp"
#include "jobs/usd_bake.hpp"

namespace skewfield {

OptionList optionsOfEveryKind(Command command) {  // NOLINT(misc-no-recursion): once
  switch (command) {
    case Command::Fit:
      return {&kQuality, &kMaxSize, &kTime, &kSteps, &kSeed, &kLattice, &kOverwrite};
    case Command::Combine: {
      OptionList options = stepOptions();
      std::ranges::copy(optionsOfEveryKind(Command::Fit), std::back_inserter(options));
      return options;
    }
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

Basis basisOf(const Options& options) {
  if (latticeOf(options) == Lattice::Simplex) return options[kBasis].value_or(Basis::Smooth);
  if (options[kBasis] == Basis::Smooth) throw UsageError("--basis smooth needs the simplex lattice");
  return Basis::Linear;
}

bool asksForAField(const Options& options) {
  if (options[kStorage] == Storage::Faces) throw UsageError("--storage faces applies to a mesh");
  if (options[kStorage].value_or(options.has(kBasis) ? Storage::Field : Storage::Voxels) == Storage::Field) return true;
  if (options.has(kBasis) || options.has(kLattice))
    throw UsageError("--basis and --lattice apply to --storage field; the default storage has no lattice");
  return false;
}

double decibelsOfQuality(const Options& options) {
  constexpr double kByQuality[] = {34, 40, 46};
  return kByQuality[qualityIndex(options)];
}

}  // namespace skewfield
