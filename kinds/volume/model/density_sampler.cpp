#include "kinds/volume/model/density_sampler.hpp"

#include "core/base/parallel.hpp"
#include "core/voxels/crop.hpp"
#include "core/voxels/resample.hpp"

namespace skewfield {

DensitySampler::DensitySampler(std::vector<WeightedDensity> parts, const QueryBackend& backend)
    : parts_(std::move(parts)) {
  for (const WeightedDensity& part : parts_) evaluators_.push_back(part.density->evaluator(backend));
}

Box3d DensitySampler::bounds() const {
  Box3d box;
  for (const auto& [weight, density] : parts_) {
    const Box3d own = weight > 0 ? density->bounds() : Box3d();
    box = {lowest(box.low, own.low), highest(box.high, own.high)};
  }
  return box;
}

template <typename Real>
void DensitySampler::sampleAs(std::span<const Vec3<Real>> points, std::span<Real> values,
                              std::span<Vec3<Real>> gradients) const {
  constexpr size_t kDensitiesPerTask = 2048;
  parallelRuns(points.size(), kDensitiesPerTask, [&](size_t begin, size_t end) {
    const std::span own = values.subspan(begin, end - begin);
    const std::span slopes = gradients.empty() ? gradients : gradients.subspan(begin, end - begin);
    std::ranges::fill(own, 0);
    std::ranges::fill(slopes, Vec3<Real>{});
    for (size_t part = 0; part < parts_.size(); ++part)
      parts_[part].density->addTo(parts_[part].weight, evaluators_[part], points.subspan(begin, end - begin), own,
                                  slopes);
    for (size_t at = 0; at < own.size(); ++at) {
      if (own[at] > 0) continue;
      own[at] = isFinite(points[begin + at]) ? 0 : NAN;
      if (!slopes.empty()) slopes[at] = Vec3<Real>::all(own[at]);
    }
  });
}

void DensitySampler::sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const {
  sampleAs(points, values, gradients);
}

void DensitySampler::sampleFloatRows(std::span<const float> points, std::span<float> values,
                                     std::span<float> gradients) const {
  sampleAs(asVectors(points), values, asOutputVectors(gradients));
}

void DensitySampler::densityBounds(const Vec3i& cells, std::span<float> bounds) const {
  std::ranges::fill(bounds, 0);
  const Box3d box = this->bounds();
  for (const auto& [weight, density] : parts_) {
    if (weight <= 0 || box.empty()) continue;
    const std::vector<float> own = density->upperBounds(box, cells);
    for (size_t cell = 0; cell < own.size(); ++cell) bounds[cell] += static_cast<float>(weight * own[cell]);
  }
}

void DensitySampler::fill(VoxelBlock& block, const GridHeader& header, int taps) const {
  std::array<double, kBlockVoxels> sums{}, values;
  std::array<Vec3d, kBlockVoxels> points;
  for (int tap = 0; tap < taps * taps * taps; ++tap) {
    for (int voxel = 0; voxel < kBlockVoxels; ++voxel)
      points[voxel] = header.placement.toWorld((block.low + voxelOffset(voxel)).as<double>() + tapOffset(tap, taps));
    sample(points, values, {});
    std::ranges::transform(sums, values, sums.begin(), std::plus());
  }
  // A field may overshoot a little, and must not turn the largest number of a type into infinity.
  const double most = header.type.half                      ? 65504
                      : header.type.scalar == Scalar::Float ? std::numeric_limits<float>::max()
                                                            : std::numeric_limits<double>::max();
  for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) {
    const double value = header.type.rounded(std::min(sums[voxel] / (taps * taps * taps), most));
    if (value == 0) continue;
    block.values.resize(kBlockVoxels * header.type.bytes());
    block.active[voxel] = true;
    header.type.set(&block.values[voxel * header.type.bytes()], 0, value);
  }
}

VoxelGrid DensitySampler::bake(const GridHeader& header, const std::optional<Box3d>& crop,
                               std::optional<double> voxelSize) const {
  VoxelGrid grid{header};
  if (voxelSize && isResized(header.placement, *voxelSize))
    grid.header.placement = withVoxelSize(header.placement, *voxelSize);
  const Placement& placement = grid.header.placement;
  std::set<Vec3i> origins;
  for (const auto& [weight, density] : parts_) {
    if (weight <= 0) continue;
    BlockCover cover(header.name());
    density->forOccupiedBoxes([&](std::array<Vec3d, 8> corners) {
      // A skewed box fills about this share of its bounds.
      constexpr double kShare = 0.3;
      Box3d world, box;
      for (const Vec3d& corner : corners) world.include(corner);
      if (crop && (largest(world.low - crop->high) > 0 || largest(crop->low - world.high) > 0)) return;
      for (int corner = 0; corner < 8; ++corner) {
        // A small crop at a fine resolution must not cost what the whole box would.
        if (crop && !placement.frustum)
          corners[corner] = crop->clamp(world.low + world.size() * cubeCorner(corner).as<double>());
        box.include(placement.toIndex(corners[corner]));
      }
      cover.add(box, kShare);
    });
    origins.merge(cover.origins());
  }
  for (const Vec3i& low : origins) grid.blocks.push_back({low});
  const int taps = tapsPerSide(header.placement, placement);
  parallelFor(grid.blocks.size(), [&](size_t index) { fill(grid.blocks[index], grid.header, taps); });
  std::erase_if(grid.blocks, [](const VoxelBlock& block) { return block.active.none(); });
  return crop ? cropped(std::move(grid), *crop) : std::move(grid);
}

}  // namespace skewfield
