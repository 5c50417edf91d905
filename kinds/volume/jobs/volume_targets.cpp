#include "kinds/volume/jobs/volume_targets.hpp"

namespace skewfield {
namespace {

constexpr double kVoxelErrorByQuality[] = {0.06, 0.03, 0.015};
/// With only a size to aim at, a fit still stops at the first; no size takes it below the second.
constexpr double kPsnrWhenSizeAlone = 80, kMaxErrorScale = 1e4;
constexpr int kSizeRounds = 4;

}  // namespace

GridLimits limitsFor(const VoxelGrid& grid, const Options& options) {
  const Range ordinary = ordinaryRange(grid);
  const double peak = ordinary.span();
  const auto rmseAt = [peak](double psnr) { return peak * std::pow(10, -psnr / 20); };
  GridLimits limits{.worst = options[kMaxError].value_or(kNoLimit), .ordinary = ordinary};
  if (options[kPsnr]) {
    limits.rmse = rmseAt(*options[kPsnr]);
  } else if (options[kQuality] || !(options[kMaxError] || options[kMaxSize])) {
    const size_t quality = qualityIndex(options);
    limits.rmse = rmseAt(psnrOf(options));
    if (grid.header.isLevelSet())
      limits.rmse = std::min(limits.rmse, kVoxelErrorByQuality[quality] * grid.header.placement.voxelSize());
  } else if (!options[kMaxError]) {
    limits.rmse = rmseAt(kPsnrWhenSizeAlone);
  }
  return limits;
}

bool meets(const GridError& error, const GridLimits& limits, const Options& options) {
  const bool sizeAlone = options[kMaxSize] && !options[kPsnr] && !options[kQuality];
  return (error.rmse <= limits.rmse || sizeAlone) && error.worst <= limits.worst;
}

void addMetadata(Volume& volume, const Options& options) {
  for (const std::string& entry : options.all(kMetadata)) {
    const std::string key = entry.substr(0, entry.find('='));
    std::erase_if(volume.metadata, [&](const Attribute& attribute) { return attribute.name == key; });
    volume.metadata.push_back({key, "string", entry.substr(key.size() + 1)});
  }
}

std::string packWithin(size_t maxBytes, const std::function<std::string(double, double)>& pack,
                       const std::function<bool()>& fieldsHelp) {
  if (maxBytes == 0 || pack(1, 0).size() <= maxBytes) return pack(1, 1);
  // Residuals alone are quick, so they find the neighbourhood. Fields then make room for a smaller error.
  double fitting = kMaxErrorScale, tooLarge = 1;
  std::string best = pack(fitting, 0);
  if (best.size() > maxBytes) return pack(fitting, 1);
  const auto narrow = [&](double effort) {
    const double errorScale = std::sqrt(fitting * tooLarge);
    std::string bytes = pack(errorScale, effort);
    (bytes.size() <= maxBytes ? fitting : tooLarge) = errorScale;
    if (bytes.size() <= maxBytes) best = std::move(bytes);
  };
  while (fitting > 1.02 * tooLarge) narrow(0);
  tooLarge = std::max(0.999, fitting / 3);
  for (int round = 0; round < kSizeRounds && (round == 0 || fieldsHelp()); ++round) narrow(1.0 / kSizeRounds);
  return best;
}

}  // namespace skewfield
