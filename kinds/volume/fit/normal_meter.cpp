#include "kinds/volume/fit/normal_meter.hpp"

#include <climits>
#include <numbers>

#include "core/base/quantile.hpp"
#include "core/voxels/value_survey.hpp"
#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

/// These hold some hundred thousand voxels of the surface, which place a percentile well.
constexpr size_t kMostSurfaceBlocks = 4096;
constexpr size_t kSurfaceBlocksPerRun = 64;
constexpr double kNormalQuantile = 0.9;
constexpr double kDegrees = 180 / std::numbers::pi;
/// Errors count in full up to this bend, in degrees a voxel, which is that of a drop 30 voxels in radius.
constexpr double kCalmBend = 4;
/// In degrees. A smaller turn is rounding, as on a wall along the axes, which would otherwise excuse the rest.
constexpr double kLeastTurn = 1e-4;

/// Central differences, in voxels' lengths.
class Differences {
 public:
  Differences(const VoxelGrid& grid, const VoxelLookup& lookup)
      : type_(grid.header.type), accessor_(lookup.accessor()) {}

  /// The first along each axis, and the sum of the sizes of the second.
  std::pair<Vec3d, double> at(const Vec3i& voxel) {
    const double own = type_.get(accessor_.at(voxel));
    std::pair<Vec3d, double> found;
    for (int axis = 0; axis < 3; ++axis) {
      Vec3i step;
      step[axis] = 1;
      const double before = type_.get(accessor_.at(voxel - step)), after = type_.get(accessor_.at(voxel + step));
      found.first[axis] = (after - before) / 2;
      found.second += std::abs(after - 2 * own + before);
    }
    return found;
  }

 private:
  ValueType type_;
  VoxelAccessor accessor_;
};

}  // namespace

NormalMeter::NormalMeter(const VoxelGrid& source, double voxelLength) {
  const VoxelLookup lookup(source);
  const ValueType type = source.header.type;
  const uint64_t stride = source.blocks.size() / kMostSurfaceBlocks + 1;
  runs_.resize(source.blocks.size() / (stride * kSurfaceBlocksPerRun) + 1);
  parallelRuns(source.blocks.size(), stride * kSurfaceBlocksPerRun, [&](size_t begin, size_t end) {
    Differences differences(source, lookup);
    Random random(0, begin);
    for (const VoxelBlock& block : std::span(source.blocks).subspan(begin, end - begin)) {
      if (random.bits() % stride != 0 || largest(block.low) == INT_MAX - 7 ||
          largest(-block.low.as<int64_t>()) > INT_MAX)
        continue;
      forActiveVoxels(block, [&](size_t index) {
        if (!(std::abs(type.get(&block.values[index * type.bytes()])) <= voxelLength)) return;
        const Vec3i voxel = block.low + voxelOffset(static_cast<int>(index));
        const auto [gradient, second] = differences.at(voxel);
        const double bend = kDegrees * second / length(gradient);
        if (std::isfinite(bend))
          runs_[begin / (stride * kSurfaceBlocksPerRun)].push_back(
              {voxel, normalised(gradient).as<float>(), static_cast<float>(kCalmBend / std::max(kCalmBend, bend))});
      });
    }
  });
}

double NormalMeter::measure(const VoxelGrid& result) const {
  const VoxelLookup lookup(result);
  std::vector<std::vector<float>> turns(runs_.size());
  parallelFor(runs_.size(), [&](size_t run) {
    Differences differences(result, lookup);
    for (const auto& [voxel, gradient, weight] : runs_[run]) {
      const Vec3d found = differences.at(voxel).first, normal = gradient.as<double>();
      const double along = dot(found, normal);
      const double turn = along > 0 ? kDegrees * std::atan(length(cross(found, normal)) / along) : 90;
      if (turn > kLeastTurn) turns[run].push_back(static_cast<float>(std::fmin(turn, 90)) * weight);
    }
  });
  std::vector<float> all;
  for (const std::vector<float>& run : turns) all.insert(all.end(), run.begin(), run.end());
  return all.empty() ? 0 : quantile(std::move(all), kNormalQuantile);
}

}  // namespace skewfield
