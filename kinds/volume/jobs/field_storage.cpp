#include "kinds/volume/jobs/field_storage.hpp"

#include "kinds/volume/jobs/volume_options.hpp"
#include "train/fit_field.hpp"

namespace skewfield {
namespace {

/// Over the highest ordinary value. A larger one would leave the rest too few of a field's 16 bits.
constexpr double kLargestOutlier = 1000;

/// Empty if it is a density. `filled` gains the voxels that have some.
std::string whyNotADensity(const VoxelGrid& grid, double& filled) {
  const GridHeader& header = grid.header;
  if (!header.type.isReal() || header.type.components != 1) return "has values of type " + header.type.name();
  if (header.isLevelSet()) return "is a level set, which becomes a distance field only by itself and for one frame";
  if (header.type.get(header.background.data()) != 0) return "has a background that is not zero";
  Range all;
  using Run = std::pair<Range, double>;
  const auto add = [&](Run& run, const char* bytes, double voxels) {
    const double value = header.type.get(bytes);
    run.first.include(std::isnan(value) ? HUGE_VAL : value);
    run.second += value > 0 ? voxels : 0;
  };
  for (const auto& [range, voxels] : surveyActiveValues<Run>(grid, add)) {
    all.include(range);
    filled += voxels;
  }
  if (all.empty()) return "";
  if (!std::isfinite(all.low) || !std::isfinite(all.high)) return "has values that are not finite";
  const GridTraits traits(grid);
  if (all.low < 0 && (traits.clearAir != 0.0 || all.low < traits.ordinary().low)) return "has negative values";
  return all.high > kLargestOutlier * std::max(0.0, traits.ordinary().high)
             ? "has sentinels, far above its other values"
             : "";
}

}  // namespace

bool wantsFieldStorage(const Options& options) {
  if (!asksForAField(options)) return false;
  if (options.has(kEffort)) throw UsageError("--effort applies to voxels, not to --storage field");
  basisOf(options);
  return true;
}

double surveyDensity(const VoxelGrid& grid, const std::string& label) {
  double work = 1;
  const std::string cause = whyNotADensity(grid, work);
  if (cause.empty()) return work;
  throw Error(
      "grid '{}' {}, and --storage field holds only densities; pick those with --grid, or use the default "
      "storage, --storage voxels",
      label, cause);
}

FieldAllowance::FieldAllowance(const Tuner& tuner, size_t headerBytes, double work)
    : tuner_(tuner), allWork_(std::max(work, 1.0)), workLeft_(work), bytes_(headerBytes) {}

Tuner FieldAllowance::take(double work) {
  const double share = work < workLeft_ ? work / workLeft_ : 1, done = 1 - workLeft_ / allWork_;
  workLeft_ -= work;
  FitSettings settings = tuner_.settings;
  settings.budget = settings.budget.part(share, {bytes_, watch_.seconds(), tuner_.stepsTaken});
  return {settings, tuner_.backend, tuner_.monitor.part(done, done + work / allWork_), tuner_.stepsTaken};
}

FittedDensity FieldAllowance::fit(const VoxelGrid& grid, double work, const GridLimits& limits,
                                  const FittedDensity* previous) {
  const Tuner own = take(work);
  FittedDensity fitted = fitDensity(grid, limits, own.settings.budget, previous, own.backend, own.monitor);
  bytes_ += fitted.payload.size();
  own.stepsTaken += fitted.steps;
  return fitted;
}

std::vector<std::string> FieldAllowance::fitNeural(std::span<const DensityFrame> frames, double work) {
  const Tuner own = take(work);
  DensityTask task(frames, own.settings);
  std::vector<std::string> payloads(frames.size(), encodeDensityField({}));
  if (!task.empty()) {
    const FittedField fitted = fitField(task, task.goal(), own.settings.budget, own.backend, own.monitor);
    payloads = task.payloadsOf(fitted.field);
    own.stepsTaken += fitted.steps;
  }
  for (const std::string& payload : payloads) bytes_ += payload.size();
  return payloads;
}

void sayFieldsFallShort(Job& job) {
  job.monitor().note(
      "a field alone did not reach the target; it cannot always follow edges or grain one voxel wide. The "
      "default storage, --storage voxels, can");
}

}  // namespace skewfield
