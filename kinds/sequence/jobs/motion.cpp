#include "kinds/sequence/jobs/motion.hpp"

#include "core/base/quantile.hpp"
#include "core/voxels/grid_names.hpp"
#include "core/voxels/value_survey.hpp"
#include "kinds/sequence/jobs/velocity.hpp"

namespace skewfield {
namespace {

/// Of each frame's moving voxels.
constexpr double kMatchedVoxels = 3000;
/// The search for the time goes by how far the voxels of this quantile of speed move.
constexpr double kFastQuantile = 0.9;
/// In voxels. Less than this is as well cross-faded.
constexpr double kShortestWay = 0.1;
constexpr double kLongestWay = 128;
/// Each time that is tried is this much longer than the last, so that a small drop that moves far is not passed over.
constexpr double kTimeRatio = 1.04;
/// Following the velocity must leave at most this share of the difference between the frames.
constexpr double kMostLeftOver = 0.97;
/// Where streams meet, a voxel's weight is this plus its squared way in voxels, so still air gives way to what moves.
constexpr double kWeightAtRest = 0.01;
/// A way longer than this many voxels is a solver's sentinel.
constexpr double kImpossibleWay = 4096;

struct MovingPoint {
  Vec3d world, velocity;
};

/// Calls `use(point)` for each active voxel, but for those of large tiles.
template <typename Use>
void forMovingPoints(const VoxelGrid& grid, const Use& use) {
  const ValueType type = grid.header.type;
  const auto add = [&](const Vec3i& low, size_t voxel, const char* value) {
    const Vec3d velocity{type.get(value, 0), type.get(value, 1), type.get(value, 2)};
    if (isFinite(velocity))
      use(MovingPoint{grid.header.placement.toWorld((low + voxelOffset(static_cast<int>(voxel))).as<double>()),
                      velocity});
  };
  for (const VoxelBlock& block : grid.blocks)
    forActiveVoxels(block, [&](size_t voxel) { add(block.low, voxel, &block.values[voxel * type.bytes()]); });
  for (const VoxelTile& tile : grid.tiles) {
    for (size_t voxel = 0; voxel < kBlockVoxels && tile.active && tile.side == kBlockSide; ++voxel)
      add(tile.low, voxel, tile.value.data());
  }
}

std::vector<MovingPoint> someMovingPoints(const VoxelGrid& velocity) {
  double count = 0;
  forMovingPoints(velocity, [&](const MovingPoint& point) { count += point.velocity != Vec3d() ? 1 : 0; });
  Random random(0);
  std::vector<MovingPoint> points;
  forMovingPoints(velocity, [&](const MovingPoint& point) {
    if (point.velocity != Vec3d() && random.uniform() * count < kMatchedVoxels) points.push_back(point);
  });
  return points;
}

/// For each time, how much a grid differs from itself in the other frame, where the points would by then have gone.
std::vector<double> mismatches(const std::array<const VoxelGrid*, 2>& grids,
                               const std::array<std::vector<MovingPoint>, 2>& points, std::span<const double> times) {
  const std::array lookups{VoxelLookup(*grids[0]), VoxelLookup(*grids[1])};
  std::vector<double> sums(times.size());
  parallelFor(times.size(), [&](size_t time) {
    for (const int frame : {0, 1}) {
      VoxelAccessor here = lookups[frame].accessor(), there = lookups[1 - frame].accessor();
      for (const auto& [world, velocity] : points[frame]) {
        Vec3d own, other;
        here.sample(world, &own.x);
        there.sample(world + velocity * (frame == 0 ? times[time] : -times[time]), &other.x);
        if (const double difference = length(own - other); std::isfinite(difference)) sums[time] += difference;
      }
    }
  });
  return sums;
}

}  // namespace

const VoxelGrid* counterpartOf(const Volume& volume, size_t index, const Volume& other) {
  const std::vector<std::string> labels = gridLabels(namesOf(other.grids));
  const size_t found = std::ranges::find(labels, gridLabels(namesOf(volume.grids))[index]) - labels.begin();
  const ValueType& type = volume.grids[index].header.type;
  return found < labels.size() && type.isReal() && type.name() == other.grids[found].header.type.name()
             ? &other.grids[found]
             : nullptr;
}

std::unique_ptr<const Motion> Motion::between(const Volume& earlier, const Volume& later) {
  std::optional<VoxelGrid> first = velocityOf(earlier), second = velocityOf(later);
  if (!first || !second) return nullptr;
  auto motion = std::make_unique<Motion>(std::move(*first), std::move(*second));
  const std::array points{someMovingPoints(motion->velocities_[0]), someMovingPoints(motion->velocities_[1])};
  std::vector<double> speeds;
  for (const std::vector<MovingPoint>& own : points) {
    for (const MovingPoint& point : own) speeds.push_back(length(point.velocity));
  }
  if (speeds.empty()) return nullptr;
  const double perVoxel =
      motion->velocities_[0].header.placement.voxelSize() / quantile(std::move(speeds), kFastQuantile);
  std::vector<double> times{0};
  for (int step = 0; kShortestWay * std::pow(kTimeRatio, step) < kLongestWay; ++step)
    times.push_back(kShortestWay * std::pow(kTimeRatio, step) * perVoxel);

  // Each grid counts alike. The velocity changes by forces as well as by moving, so it has a say only if it is alone.
  std::vector<double> leftOver(times.size());
  for (const bool velocities : {false, true}) {
    for (size_t index = 0; index < earlier.grids.size() && !(velocities && leftOver[0] > 0); ++index) {
      const VoxelGrid* other = counterpartOf(earlier, index, later);
      if (other == nullptr || isVelocity(other->header) != velocities) continue;
      const std::vector<double> sums = mismatches({&earlier.grids[index], other}, points, times);
      for (size_t time = 0; time < times.size() && sums[0] > 0; ++time)
        leftOver[time] += std::min(1.0, sums[time] / sums[0]);
    }
  }
  const size_t best = std::ranges::min_element(leftOver) - leftOver.begin();
  if (!(leftOver[best] < kMostLeftOver * leftOver[0])) return nullptr;
  motion->seconds_ = times[best];
  return motion;
}

Vec3d Motion::Ways::at(const Vec3d& world) {
  Vec3d velocity;
  accessor_.sample(world, &velocity.x);
  return isFinite(velocity) ? velocity * seconds_ : Vec3d();
}

Motion::Midway::Midway(const Motion& motion, double share) : motion_(motion), share_(share) {
  const Placement& placement = motion.velocities_[0].header.placement;
  const ValueType vector{Scalar::Float, 3}, number;
  sums_ = {{vector, Value(vector.bytes(), '\0'), placement}};
  weights_ = {{number, Value(number.bytes(), '\0'), placement}};
  std::unordered_map<Vec3i, size_t, VoxelHash> blocks;
  const double voxelSize = placement.voxelSize();
  for (const int frame : {0, 1}) {
    forMovingPoints(motion.velocities_[frame], [&](const MovingPoint& point) {
      const Vec3d way = point.velocity * motion.seconds_,
                  index = placement.toIndex(point.world + way * (share - frame));
      const double voxels = length(way) / voxelSize;
      if (voxels > kImpossibleWay || !(largest(highest(index, -index)) < INT32_MAX - 1)) return;
      const Vec3i voxel = floorOf(index + Vec3d::all(0.5)),
                  low{voxel.x & -kBlockSide, voxel.y & -kBlockSide, voxel.z & -kBlockSide};
      const auto [block, added] = blocks.try_emplace(low, sums_.blocks.size());
      for (VoxelGrid* grid : {&sums_, &weights_}) {
        if (added) grid->blocks.push_back({low, {}, std::string(kBlockVoxels * grid->header.type.bytes(), '\0')});
      }
      const double weight = (kWeightAtRest + voxels * voxels) * (frame == 0 ? 1 - share : share);
      char *sum = &sums_.blocks[block->second].values[voxelIndex(voxel) * vector.bytes()],
           *total = &weights_.blocks[block->second].values[voxelIndex(voxel) * number.bytes()];
      for (int axis = 0; axis < 3; ++axis) vector.set(sum, axis, vector.get(sum, axis) + weight * way[axis]);
      number.set(total, 0, number.get(total) + weight);
    });
  }
  sumLookup_.emplace(sums_);
  weightLookup_.emplace(weights_);
}

std::function<Vec3d(const Vec3d&)> Motion::Midway::reader() const {
  return [share = share_, sums = sumLookup_.value().accessor(), weights = weightLookup_.value().accessor(),
          earlier = Ways(motion_, 0), later = Ways(motion_, 1)](const Vec3d& world) mutable {
    double weight = 0;
    weights.sample(world, &weight);
    if (!(weight > 0)) return earlier.at(world) * (1 - share) + later.at(world) * share;
    Vec3d sum;
    sums.sample(world, &sum.x);
    return sum / weight;
  };
}

}  // namespace skewfield
