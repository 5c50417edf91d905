#pragma once

#include <memory>
#include <optional>

#include "core/voxels/voxel_grid.hpp"
#include "kinds/volume/model/placed_density.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

struct WeightedDensity {
  double weight;
  std::shared_ptr<const PlacedDensity> density;
};

/// One density field, or a blend of those of several frames. A blend that comes out negative is zero.
class DensitySampler final : public SpatialSampler {
 public:
  DensitySampler(std::vector<WeightedDensity> parts, const QueryBackend& backend);

  std::vector<std::string> channels() const override { return {"value"}; }
  Box3d bounds() const override;
  double voxelSize() const override { return parts_.empty() ? 0 : parts_[0].density->placement().voxelSize(); }
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const override;
  void sampleFloatRows(std::span<const float> points, std::span<float> values,
                       std::span<float> gradients) const override;
  void densityBounds(const Vec3i& cells, std::span<float> bounds) const override;

  /// The voxels that are not zero, with this header but for any other voxel size. Larger voxels take a mean.
  VoxelGrid bake(const GridHeader& header, const std::optional<Box3d>& crop, std::optional<double> voxelSize) const;

 private:
  template <typename Real>
  void sampleAs(std::span<const Vec3<Real>> points, std::span<Real> values, std::span<Vec3<Real>> gradients) const;
  void fill(VoxelBlock& block, const GridHeader& header, int taps) const;

  std::vector<WeightedDensity> parts_;
  std::vector<NodeEvaluator> evaluators_;  ///< for each of those
};

}  // namespace skewfield
