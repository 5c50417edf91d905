// Fits a volume: each grid's limits, and the search for a size limit across all of them.
#include <deque>

#include "api/field_report.hpp"
#include "api/volume_jobs.hpp"
#include "io/skf/grid_codec.hpp"

namespace skewfield::api {
namespace {

constexpr double kVoxelErrorByQuality[] = {0.06, 0.03, 0.015};
/// With only a size to aim at, a fit still stops at the first; no size takes it below the second.
constexpr double kPsnrWhenSizeAlone = 80, kMostEasing = 1e4;
constexpr int kSizeRounds = 4;

GridLimits limitsFor(const VoxelGrid& grid, const FitOptions& options) {
  const double peak = ordinaryRange(grid).span();
  const auto rmseAt = [peak](double psnr) { return peak * std::pow(10, -psnr / 20); };
  GridLimits limits{.worst = options.maxError.value_or(kNoLimit)};
  if (options.psnr) {
    limits.rmse = rmseAt(*options.psnr);
  } else if (options.quality || !(options.maxError || options.maxBytes)) {
    const auto quality = static_cast<int>(options.quality.value_or(Quality::Standard));
    limits.rmse = rmseAt(psnrOf(options));
    if (grid.header.isLevelSet())
      limits.rmse = std::min(limits.rmse, kVoxelErrorByQuality[quality] * grid.header.placement.voxelSize());
  } else if (!options.maxError) {
    limits.rmse = rmseAt(kPsnrWhenSizeAlone);
  }
  return limits;
}

class VolumeFit {
 public:
  VolumeFit(Job& job, const Volume& volume, const FitOptions& options)
      : job_(job), volume_(volume), options_(options), goal_(limitsOf(job, options)) {
    for (const VoxelGrid& grid : volume.grids) {
      job.monitor().throwIfStopped();
      fitters_.emplace_back(grid, limits_.emplace_back(limitsFor(grid, options)), io::channelSizes());
      values_ += static_cast<double>(fitters_.back().fittedValues());
    }
  }

  const GridLimits& limits(size_t grid) const { return limits_[grid]; }
  long steps() const { return steps_; }

  std::string run() {
    if (goal_.maxBytes == 0) return pack(1, 1);
    // Residuals alone are quick, so they find the neighbourhood. Fields then make room for a smaller error.
    double fitting = kMostEasing, tooLarge = 1;
    std::string best = pack(1, 0);
    if (best.size() <= goal_.maxBytes) return pack(1, 1);
    if (best = pack(fitting, 0); best.size() > goal_.maxBytes) return pack(fitting, 1);
    while (fitting > 1.02 * tooLarge) narrow(std::sqrt(fitting * tooLarge), 0, fitting, tooLarge, best);
    tooLarge = std::max(0.999, fitting / 3);
    for (int round = 0; round < kSizeRounds && !job_.monitor().stopped() && (round == 0 || steps_ > 0); ++round) {
      narrow(std::sqrt(fitting * tooLarge), 1.0 / kSizeRounds, fitting, tooLarge, best);
    }
    return best;
  }

 private:
  void narrow(double easing, double effort, double& fitting, double& tooLarge, std::string& best) {
    std::string bytes = pack(easing, effort);
    (bytes.size() <= goal_.maxBytes ? fitting : tooLarge) = easing;
    if (bytes.size() <= goal_.maxBytes) best = std::move(bytes);
  }

  /// With each grid's RMSE `easing` times its limit, and this share of the time and steps for fields.
  std::string pack(double easing, double effort) {
    io::VolumeFile file{volume_.metadata};
    for (size_t index = 0; index < fitters_.size(); ++index) {
      GridFitter& fitter = fitters_[index];
      fitter.useResiduals({limits_[index].rmse * easing, limits_[index].worst});
      const double share =
          fitter.fittedValues() > 0 ? effort * static_cast<double>(fitter.fittedValues()) / values_ : 0;
      if (const auto budget = FieldBudget{latticeOf(options_), options_.seed, goal_.seconds, goal_.steps}.part(share)) {
        steps_ +=
            fitter.tryFields(job_.trainingBackend(), *budget, job_.monitor().part(done_, std::min(1.0, done_ + share)));
      }
      done_ = std::min(1.0, done_ + share);
      job_.monitor().progress("training", done_);
      file.grids.push_back({fitter.packed().header, io::encodeVoxels(fitter.packed())});
    }
    return io::encodeVolumeFile(file);
  }

  Job& job_;
  const Volume& volume_;
  const FitOptions& options_;
  Goal goal_;
  std::vector<GridLimits> limits_;
  std::deque<GridFitter> fitters_;
  double values_ = 0, done_ = 0;
  long steps_ = 0;
};

}  // namespace

std::string fitVolume(Job& job, Volume volume, const FitOptions& options,
                      const std::function<void(const std::string&)>& write) {
  checkOptions(options);
  allowFlags(options, "a volume", {"--psnr", "--max-error", "--grid"});
  keepGrids(volume.grids, options.grids);
  VolumeFit fit(job, volume, options);
  std::string bytes = fit.run();
  job.monitor().progress("training", 1);
  write(bytes);

  job["kind"] = "volume";
  job["steps"] = fit.steps();
  const std::vector<GridError> errors = reportGridErrors(job, volume, io::decodeVolumeFile(io::Container(bytes)));
  const bool sizeAlone = options.maxBytes && !options.psnr && !options.quality;
  std::string missed;
  for (size_t grid = 0; grid < errors.size(); ++grid) {
    if ((errors[grid].rmse > fit.limits(grid).rmse && !sizeAlone) || errors[grid].worst > fit.limits(grid).worst) {
      missed = fmt::format("the error for grid '{}'", volume.grids[grid].header.name());
    }
  }
  reportOutcome(job, options, bytes.size(), job.monitor().stopped(), missed);
  return bytes;
}

void fitVolumeFile(Job& job, const Path& input, const Path& output, const FitOptions& options) {
  job.monitor().progress("reading", 0);
  fitVolume(job, io::readVolume(input, job.monitor()), options, [&](const std::string& bytes) {
    io::writeFile(output, bytes);
    job.wrote(output, "a volume");
    job.compareSizes(output, input);
  });
}

}  // namespace skewfield::api
