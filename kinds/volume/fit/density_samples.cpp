#include "kinds/volume/fit/density_samples.hpp"

#include <numeric>

#include "core/base/parallel.hpp"
#include "kinds/volume/fit/fog_views.hpp"

namespace skewfield {
namespace {

constexpr size_t kSamplesPerRun = 8192;
/// Further from any density than this, the field only has to stay low, and one voxel in eight can see to that.
constexpr int kEveryVoxelWithin = 3;
/// The lowest bit of each coordinate in a voxel's index, which picks that one.
constexpr int kOddCoordinates = 0b001'001'001;
constexpr double kLeastPrice = 1e-9;  ///< Keeps a weight above zero in single precision.
constexpr double kMostPrice = 1e18;   ///< Keeps the sums of weights finite.
/// A voxel counts as empty if its density is under this share of an error of one bit.
constexpr float kNegligible = 0.05F;
/// Empty voxels that touch no density aim this share of such an error under the floor.
constexpr float kEmptyMargin = 0.5F;
/// Lower still, they keep this share of their weight.
constexpr float kIdleShare = 0.25F;
/// An excess is forgotten only by degrees, or a voxel beside a sharp edge would be held down and let go in turn.
constexpr float kExcessKept = 0.4F;
/// Of the usual weight. What no picture of the look shows may still show in another light.
constexpr float kLeastWeightShare = 0.04F;
/// A frame may pass the peak of the one that it follows, and an inactive voxel may hold anything.
constexpr double kMostOfPeak = 4;
/// An error past this share of the largest allowed is nearly a miss.
constexpr float kNearlyWorst = 0.8F;
/// It multiplies its voxel's price by this.
constexpr float kStiffening = 2.5F;
/// A spline whose vertex lies within this many cells of the middle of eight voxels is barely seen by them, and could
/// grow into a speck. A sample there, of their mean and with this share of a voxel's weight, holds it.
constexpr double kHiddenWithin = 0.42;
constexpr float kBetweenShare = 0.1F;

bool isNearAVertex(const Vec3d& place) {
  const Vec3d fraction = place - floorOf(place).as<double>();
  for (int corner = 0; corner < 8; ++corner) {
    const Vec3d offset = fraction - cubeCorner(corner).as<double>();
    if (length(offset - Vec3d::all((offset.x + offset.y + offset.z) / 6)) < kHiddenWithin) return true;
  }
  return false;
}

}  // namespace

DensityLoads loadsOf(const GridError& error, const GridLimits& limits) {
  // Stands in for the infinite load of a limit of zero.
  static constexpr double kHopelessLoad = 1e12;
  const auto squared = [](double found, double limit) {
    return found == 0 ? 0 : std::min(std::pow(found / limit, 2), kHopelessLoad);
  };
  return {limits.lookLoadOf(error),
          std::max(squared(error.componentRmse, limits.rmse), squared(error.worst, limits.worst))};
}

DensitySamples::DensitySamples(const VoxelGrid& source, const FilledVoxels& filled, const DensityLattice& lattice,
                               const DensityCurve& curve, bool withLook, bool withFarVoxels)
    : header_(source.header), curve_(curve) {
  const VoxelLookup lookup(source);
  VoxelAccessor accessor = lookup.accessor();
  const auto shareOf = [&](double density) {
    return density > 0 ? static_cast<float>(std::min(density / curve.peak, kMostOfPeak)) : 0;
  };
  for (const auto& [low, distances] : filled.cubes()) {
    const VoxelAccessor::Values values = lookup.valuesOf(low);
    const size_t begin = samples_.size();
    for (uint16_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (distances[voxel] > kEveryVoxelWithin && (!withFarVoxels || (voxel & kOddCoordinates) != 0)) continue;
      const double density = distances[voxel] > 0 ? 0 : header_.type.get(values.first + voxel * values.stride);
      points_.push_back(lattice.toUnit((low + voxelOffset(voxel)).as<double>()));
      samples_.push_back({shareOf(density), 0, 1, 0, voxel, distances[voxel]});
    }
    for (uint16_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
      if (distances[voxel] > 0) continue;
      const Vec3d middle = (low + voxelOffset(voxel)).as<double>() + Vec3d::all(0.5);
      if (!isNearAVertex(lattice.toPlace(middle))) continue;
      double density = 0;
      accessor.sample(header_.placement.toWorld(middle), &density);
      points_.push_back(lattice.toUnit(middle));
      samples_.push_back({shareOf(density), 0, 1, 0, voxel, 0, true});
    }
    cubes_.push_back({low, begin, samples_.size()});
  }
  if (!withLook) return;
  VoxelGrid outline{header_};
  for (const Run& cube : cubes_) outline.blocks.push_back({cube.low});
  FogRenderer(source, &outline, {}).expose(source, curve.peak, [&](const Vec3i& low, const float* exposures) {
    const auto cube = std::ranges::lower_bound(cubes_, low, {}, &Run::low);
    if (cube == cubes_.end() || cube->low != low) return;
    for (size_t at = cube->begin; at < cube->end; ++at) samples_[at].exposure += exposures[samples_[at].voxel];
  });
}

std::vector<float> DensitySamples::sumsOf(const SplineField& field, const Backend& backend) const {
  std::vector<float> sums(points_.size());
  if (field.termCount() > 0) backend.splineEvaluator(field)->evaluate(flat(points_), sums, {});
  return sums;
}

// The loss is a square of the error in density, and the solver needs one of the error in the sum. Each weight is that
// of the square which agrees with it at an error of one bit, or at its recent excess if that is more.
WeightedResidual DensitySamples::residualAt(size_t at, float sum, const DensityPrices& prices) const {
  const Sample& sample = samples_[at];
  const auto price = static_cast<float>(
      std::clamp(prices.look * sample.exposure + prices.voxels * sample.stiffening, kLeastPrice, kMostPrice));
  const float root = 1 / curve_.power, slack = 1 / std::sqrt(price), target = std::pow(sample.density, root);
  const float error = std::max(slack, sample.excess),
              tolerance = std::max(std::pow(sample.density + error, root) - target, kPackedQuantum);
  const float weight = (sample.between ? kBetweenShare : 1) * price * (error / tolerance) * (error / tolerance);
  float residual = kDensityFloor + target - sum;
  if (sample.distance > 1) residual -= std::min(kDensityFloor, kEmptyMargin * tolerance);
  // Any sum that is low enough gives nothing. Some weight stays, or the field would swing between stages.
  if (sample.density < kNegligible * slack && residual > 0)
    return {points_[at], 0, weight * std::max(kIdleShare, 1 - residual / tolerance)};
  return {points_[at], residual, weight};
}

DensityResiduals DensitySamples::residuals(std::span<const float> sums, const DensityPrices& prices) const {
  DensityResiduals residuals{std::vector<WeightedResidual>(samples_.size())};
  std::vector<double> logarithms(samples_.size() / kSamplesPerRun + 1);
  parallelRuns(samples_.size(), kSamplesPerRun, [&](size_t begin, size_t end) {
    double sum = 0;
    for (size_t at = begin; at < end; ++at)
      sum += std::log((residuals.samples[at] = residualAt(at, sums[at], prices)).weight);
    logarithms[begin / kSamplesPerRun] = sum;
  });
  residuals.usualWeight = static_cast<float>(
      std::exp(std::accumulate(logarithms.begin(), logarithms.end(), 0.0) / static_cast<double>(samples_.size())));
  for (WeightedResidual& sample : residuals.samples)
    sample.weight = std::max(sample.weight, kLeastWeightShare * residuals.usualWeight);
  return residuals;
}

double DensityResiduals::loss() const {
  double sum = 0;
  for (const WeightedResidual& sample : samples) sum += sample.weight * sample.residual * sample.residual / 2;
  return sum;
}

void DensitySamples::noteExcesses(std::span<const float> sums) {
  parallelRuns(samples_.size(), kSamplesPerRun, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const double excess = std::min(curve_.densityAt(sums[at]) / curve_.peak - samples_[at].density, 1.0);
      samples_[at].excess = std::max(static_cast<float>(excess), kExcessKept * samples_[at].excess);
    }
  });
}

void DensitySamples::stiffenPast(std::span<const float> sums, double error) {
  for (size_t at = 0; at < samples_.size(); ++at) {
    if (!samples_[at].between &&
        std::abs(curve_.densityAt(sums[at]) - samples_[at].density * curve_.peak) > kNearlyWorst * error)
      samples_[at].stiffening *= kStiffening;
  }
}

VoxelGrid DensitySamples::gridOf(std::span<const float> sums) const {
  VoxelGrid grid{header_, std::vector<VoxelBlock>(cubes_.size())};
  const size_t bytes = header_.type.bytes();
  parallelFor(cubes_.size(), [&](size_t cube) {
    VoxelBlock& block = grid.blocks[cube] = {cubes_[cube].low, {}, std::string(kBlockVoxels * bytes, '\0')};
    for (size_t at = cubes_[cube].begin; at < cubes_[cube].end; ++at) {
      if (samples_[at].between || sums[at] <= kDensityFloor) continue;
      block.active[samples_[at].voxel] = true;
      header_.type.set(&block.values[samples_[at].voxel * bytes], 0, curve_.densityAt(sums[at]));
    }
  });
  return grid;
}

}  // namespace skewfield
