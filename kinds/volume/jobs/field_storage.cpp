#include "kinds/volume/jobs/field_storage.hpp"

#include <numeric>

#include "kinds/volume/jobs/volume_options.hpp"

namespace skewfield {
namespace {

/// Over the highest ordinary value. A larger one would leave the rest too few of a field's 16 bits.
constexpr double kLargestOutlier = 1000;

/// Empty if it is a density.
std::string whyNotADensity(const VoxelGrid& grid) {
  const GridHeader& header = grid.header;
  if (!header.type.isReal() || header.type.components != 1) return "has values of type " + header.type.name();
  if (header.isLevelSet()) return "is a level set";
  if (header.type.get(header.background.data()) != 0) return "has a background that is not zero";
  Range all;
  for (const Range& run : surveyActiveValues<Range>(grid, [&](Range&range, const char*value, double /*voxels*/) {
         range.include(std::isnan(header.type.get(value)) ? HUGE_VAL : header.type.get(value));
       }))
    all.include(run);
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
  if (options[kStorage] != Storage::Field) return false;
  if (latticeOf(options) == Lattice::Grid) throw UsageError("--storage field has only the simplex lattice");
  return true;
}

void requireDensity(const VoxelGrid& grid, const std::string& label) {
  const std::string cause = whyNotADensity(grid);
  if (cause.empty()) return;
  throw Error(
      "grid '{}' {}, and --storage field holds only densities; pick those with --grid, or use the default "
      "storage, --storage voxels",
      label, cause);
}

double fieldWorkOf(const VoxelGrid& grid) {
  const std::vector<double> counts = surveyActiveValues<double>(
      grid,
      [&](double& count, const char* value, double voxels) { count += grid.header.type.get(value) > 0 ? voxels : 0; });
  return std::accumulate(counts.begin(), counts.end(), 1.0);
}

FieldAllowance::FieldAllowance(const Goal& goal, size_t headerBytes, double work, const Backend& backend,
                               const Monitor& monitor)
    : goal_(goal),
      allWork_(std::max(work, 1.0)),
      workLeft_(work),
      backend_(backend),
      monitor_(monitor),
      bytes_(static_cast<double>(headerBytes)) {}

FittedDensity FieldAllowance::fit(const VoxelGrid& grid, const GridLimits& limits, const FittedDensity* previous) {
  const double work = fieldWorkOf(grid);
  const double share = work < workLeft_ ? work / workLeft_ : 1, done = 1 - workLeft_ / allWork_;
  // Zero would mean no limit.
  const auto shareOf = [&](auto whole, double spent, double least) {
    return static_cast<decltype(whole)>(whole == 0 ? 0 : std::max(least, share * (static_cast<double>(whole) - spent)));
  };
  const Goal own{.maxBytes = shareOf(goal_.maxBytes, bytes_, 1),
                 .seconds = shareOf(goal_.seconds, watch_.seconds(), 1e-9),
                 .steps = shareOf(goal_.steps, static_cast<double>(steps_), 1)};
  FittedDensity fitted = fitDensity(grid, limits, own, previous, backend_, monitor_.part(done, done + work / allWork_));
  workLeft_ -= work;
  bytes_ += static_cast<double>(fitted.payload.size());
  steps_ += fitted.steps;
  return fitted;
}

void sayFieldsFallShort(Job& job) {
  job.monitor().note(
      "a field alone did not reach the target; it is smooth, and cannot follow edges or grain one voxel wide. The "
      "default storage, --storage voxels, can");
}

}  // namespace skewfield
