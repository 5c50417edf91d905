#pragma once

#include "kinds/volume/fit/filled_voxels.hpp"
#include "kinds/volume/fit/grid_limits.hpp"
#include "kinds/volume/model/density_field.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {

/// How many bits the fit would spend on an error. Densities are shares of the curve's peak.
struct DensityPrices {
  double look = 0;    ///< for a mean square of 1 in the pictures of the look
  double voxels = 0;  ///< for a square of 1 in one voxel
};

/// Each squared error over its limit.
struct DensityLoads {
  double look = 0, voxels = 0;

  double worst() const { return std::max(look, voxels); }
};

/// The local error is not among them.
DensityLoads loadsOf(const GridError& error, const GridLimits& limits);

struct DensityResiduals {
  std::vector<WeightedResidual> samples;
  float usualWeight = 1;  ///< their geometric mean

  double loss() const;
};

/// The voxels that a density field is fitted to: those that have density, the empty ones around them, and some places
/// between.
class DensitySamples {
 public:
  /// The source must outlive it. Without `withFarVoxels`, it has none past FilledVoxels::kKnownDistance.
  DensitySamples(const VoxelGrid& source, const FilledVoxels& filled, const DensityLattice& lattice,
                 const DensityCurve& curve, bool withLook, bool withFarVoxels);

  /// In the lattice's unit cube.
  const std::vector<Vec3f>& points() const { return points_; }
  /// The sum of the splines at each sample.
  std::vector<float> sumsOf(const SplineField& field, const Backend& backend) const;
  /// What is left to fit, weighted by what it costs.
  DensityResiduals residuals(std::span<const float> sums, const DensityPrices& prices) const;
  /// Call it after each change to the field.
  void noteExcesses(std::span<const float> sums);
  /// Raises the price of each voxel whose error is near this one, in the grid's units, or past it.
  void stiffenPast(std::span<const float> sums, double error);
  /// The grid that has these sums.
  VoxelGrid gridOf(std::span<const float> sums) const;

 private:
  struct Sample {
    float density, exposure, stiffening;
    float excess;  ///< by which it was lately too dense
    uint16_t voxel;
    uint8_t distance;
    bool between = false;  ///< it lies half a voxel further along each axis
  };
  struct Run {
    Vec3i low;
    size_t begin, end;
  };

  WeightedResidual residualAt(size_t at, float sum, const DensityPrices& prices) const;

  const GridHeader& header_;
  DensityCurve curve_;
  std::vector<Vec3f> points_;
  std::vector<Sample> samples_;
  std::vector<Run> cubes_;
};

}  // namespace skewfield
