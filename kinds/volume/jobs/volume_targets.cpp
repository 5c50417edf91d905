#include "kinds/volume/jobs/volume_targets.hpp"

#include "core/voxels/grid_names.hpp"
#include "jobs/model_output.hpp"
#include "train/rate_search.hpp"

namespace skewfield {
namespace {

constexpr double kVoxelErrorByQuality[] = {0.06, 0.03, 0.015};
/// In degrees. At the standard quality a reflection in calm water stays whole, with a margin for other ways to measure.
constexpr double kNormalErrorByQuality[] = {0.4, 0.18, 0.09};
/// The typical error that goes with 40 dB. It halves with every 6 dB more.
constexpr double kTypicalAt40 = 0.05;
/// Any smooth curve through the voxels passes their range a little at each peak, so a swing may be more than an error.
constexpr double kSwingPerRmse = 2;
/// With only a size to aim at, a fit still stops here.
constexpr double kDecibelsWhenSizeAlone = 80;
/// No size multiplies the errors by more than this.
constexpr double kMaxErrorScale = 1e4;

/// The size falls about as the error's 0.4th power, so this power of it behaves as a squared error does.
constexpr double kSizePower = 5;
/// A curve is chosen again once the errors have changed by this factor.
constexpr double kCurveLasts = 3;
/// Training makes room for about this much less error.
constexpr double kTrainedScale = 0.8;
/// A file that takes this share of its size limit is full.
constexpr double kFullEnough = 0.97;
constexpr int kTrainedRounds = 3;

bool namesAnError(const Options& options) { return options.has(kQuality) || options.has(kPsnr) || options.has(kLook); }

}  // namespace

std::string subjectOf(const std::string& label, std::optional<int> frame) {
  return fmt::format("grid '{}'{}", label, frame ? fmt::format(" of frame {}", *frame) : "");
}

GridLimits limitsFor(const VoxelGrid& grid, const std::string& label, const Options& given) {
  const Options options = given.forGrid(grid.header.name(), label);
  GridLimits limits{.traits = GridTraits(grid), .worst = options[kMaxError].value_or(kNoLimit)};
  const GridTraits& traits = limits.traits;
  const bool fog = !traits.fogs.empty();
  const auto rmseAt = [&](double psnr) { return traits.peak() * std::pow(10, -psnr / 20); };
  const auto holdAll = [&](double decibels) {
    limits.rmse = rmseAt(decibels);
    limits.local = localErrorAt(decibels);
    if (fog) limits.look = decibels;
    if (traits.centre) limits.typical = kTypicalAt40 * std::exp2((40 - decibels) / 6);
  };
  const bool numbered = options.has(kPsnr) || options.has(kLook) || options.has(kMaxError) || options.has(kMaxSize),
             preset = options.has(kQuality) || !numbered;
  // A label that is nearly right is wrong. Measurements in whole numbers may be rounded by those who say how far.
  if (traits.whole && (traits.labels() || !numbered) && options[kStorage] != Storage::Field) limits.worst = 0;
  if (preset) {
    holdAll(decibelsOfQuality(options));
    if (traits.voxelLength) {
      limits.surface = kVoxelErrorByQuality[qualityIndex(options)];
      limits.normals = kNormalErrorByQuality[qualityIndex(options)];
      limits.rmse = std::min(limits.rmse, limits.surface * *traits.voxelLength);
    }
  } else if (!namesAnError(options) && !options.has(kMaxError)) {
    holdAll(kDecibelsWhenSizeAlone);
  }
  if (const std::optional<double> look = options[kLook]; look && fog) {
    limits.look = *look;
  } else if (look && !preset && !options.has(kPsnr)) {
    // A grid that cannot be drawn as fog still needs some limit.
    holdAll(*look);
  }
  if (const std::optional<double> psnr = options[kPsnr]) limits.rmse = rmseAt(*psnr);
  return limits;
}

std::vector<Miss> missesOfGrid(const GridError& error, const GridLimits& limits, const Options& given,
                               const GridInfo& grid, std::optional<int> frame) {
  const std::string& label = grid.label;
  const Options options = given.forGrid(grid.name, label);
  std::vector<Miss> misses;
  if (error.worst == 0 || budgetIsTarget(options)) return misses;
  const auto miss = [&](Limit limit, double target, double reached) {
    Miss& added = misses.emplace_back(missOf(limit, target, reached, subjectOf(label, frame)));
    added.grid = label;
    added.frame = frame;
  };
  if (error.worst > limits.worst) miss(Limit::MaxError, limits.worst, error.worst);
  if (options.has(kMaxSize) && !namesAnError(options)) return misses;
  if (!(error.componentRmse <= limits.rmse))
    miss(Limit::Psnr, GridError{.peak = error.peak, .componentRmse = limits.rmse}.psnr(), error.psnr());
  if (error.local > limits.local) miss(Limit::LocalError, limits.local, error.local);
  if (error.surface && *error.surface > limits.surface) miss(Limit::SurfaceError, limits.surface, *error.surface);
  if (error.normals && *error.normals > limits.normals) miss(Limit::NormalError, limits.normals, *error.normals);
  if (error.look && *error.look < limits.look) miss(Limit::Look, limits.look, *error.look);
  const double swing =
      kSwingPerRmse * std::min({limits.rmse, limits.worst, error.peak * std::pow(10, -limits.look / 20)});
  if (error.swing > swing) miss(Limit::Swing, swing, error.swing);
  if (error.typical && *error.typical > limits.typical) miss(Limit::TypicalError, limits.typical, *error.typical);
  return misses;
}

std::vector<Miss> keepWantedGrids(io::VolumeSource& source, const Options& options) {
  const std::vector<std::string> wanted = options.all(kGrid);
  const auto gridBytes = [&] {
    uint64_t bytes = 0;
    for (const io::VolumeSource::Grid& grid : source.grids) bytes += grid.bytes;
    for (const CarriedGrid& grid : source.carried) bytes += grid.bytes;
    return bytes;
  };
  source.bytes -= gridBytes();
  keepMatching(source, wanted);
  source.bytes += gridBytes();
  std::vector<Miss> misses;
  for (const io::LeftOutGrid& grid : source.leftOut) {
    if (wanted.empty() || std::ranges::count(wanted, grid.name) > 0)
      misses.push_back({.limit = "grid", .message = io::describeLeftOut(grid), .grid = grid.name});
  }
  return misses;
}

void addMetadata(std::vector<Attribute>& metadata, const Options& options) {
  for (const std::string& entry : options.all(kMetadata)) {
    const std::string key = entry.substr(0, entry.find('='));
    std::erase_if(metadata, [&](const Attribute& attribute) { return attribute.name == key; });
    metadata.push_back({key, "string", entry.substr(key.size() + 1)});
  }
}

std::vector<std::string> gridsNamedBy(const Options& options) {
  std::vector<std::string> grids = options.all(kGrid);
  std::ranges::copy(options.namedGrids(), std::back_inserter(grids));
  return grids;
}

Tuner tunerFor(Job& job, const FitSettings& settings, const Options& options, Effort effort, const Monitor& monitor,
               long& steps) {
  const bool trains = effort == Effort::Small || asksForAField(options);
  return {settings, trains ? job.trainingBackend() : job.backend(), monitor, steps};
}

void encodeWithin(const Tuner& tuner, Effort effort, const Encoding& encode, const std::function<void()>& keep) {
  KnownCurves curves;
  const Budget& budget = tuner.settings.budget;
  if (budget.maxBytes == 0) {
    encode(1, curves, tuner);
    return keep();
  }
  BestSoFar<std::monostate> best;
  double curvesScale = 1, done = 0;
  const auto fullness = [&](double scale, double share) {
    if (std::max(scale / curvesScale, curvesScale / scale) > kCurveLasts)
      std::tie(curves, curvesScale) = std::pair(KnownCurves(), scale);
    const double from = std::exchange(done, done + share);
    const auto size = static_cast<double>(encode(scale, curves, tuner.part(from, done)));
    if (best.offer({}, {budget.fullness(size), scale, size})) keep();
    return budget.fullness(size);
  };
  // The default networks need no training, so they find the neighbourhood.
  const RateSearch search{1, kMaxErrorScale, std::pow(kFullEnough, 2 * kSizePower)};
  const double untrained =
      search.run(1, [&](double scale) { return std::pow(fullness(scale, 0), kSizePower); }).value_or(kMaxErrorScale);
  const int rounds = effort == Effort::Fast ? 0 : untrained == 1 ? 1 : kTrainedRounds;
  double scale = std::max(1.0, kTrainedScale * untrained);
  for (int round = 0; round < rounds && !tuner.monitor.stopped(); ++round) {
    const double share = fullness(scale, 1.0 / rounds);
    if (share <= 1 && (share > kFullEnough || scale == 1)) break;
    // The last try aims lower, since only one that fits is of use.
    const double aim = round + 2 == rounds ? kFullEnough : (1 + kFullEnough) / 2;
    scale = std::clamp(scale / Steering{1, kSizePower / 2, kMaxErrorScale}.factor(HUGE_VAL, aim / share), 1.0,
                       kMaxErrorScale);
  }
}

}  // namespace skewfield
