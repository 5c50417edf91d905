#pragma once
// Orthographic pictures of a sparse grid as fog. Time and memory follow the grid's blocks, not its bounds.

#include <Eigen/Core>

#include "core/voxels/voxel_lookup.hpp"
#include "cpu/fog/fog_kernels.hpp"
#include "kinds/volume/fit/fog_reading.hpp"

namespace skewfield {

/// A number for each of the thicknesses at which a grid is drawn.
using PerThickness = Eigen::Array4f;

/// A patch for each column of blocks along the axis.
using FogView = std::vector<cpu::FogPatch>;
/// By the side that they are seen from, low then high, and by axis.
using FogViews = std::array<std::array<FogView, 3>, 2>;

class FogRenderer {
 public:
  /// As for LookMeter.
  FogRenderer(const VoxelGrid& source, const VoxelGrid* other, const FogReading& reading);

  FogViews render(const VoxelGrid& grid) const;
  /// Calls `use(low, exposures)` twice for each cube of voxels. The two exposures of a voxel add up to about what an
  /// error of `unit` in it adds to the mean square of the pictures.
  void expose(const VoxelGrid& grid, double unit, const std::function<void(const Vec3i&, const float*)>& use) const;
  /// For each patch of the views along an axis, its blocks' lowest voxel, with 0 along that axis.
  const std::vector<Vec3i>& patches(int axis) const { return patches_[axis]; }

 private:
  struct Cube {
    Vec3i low;
    std::array<uint32_t, 3> patches;
  };
  using Densities = std::array<float, kBlockVoxels>;

  void read(const VoxelGrid& grid, const VoxelLookup& lookup, const Vec3i& low, Densities& densities) const;
  /// Reads each cube and passes it on, in the order in which rays along the axes meet them: from the low side, and with
  /// two `sides` from the high one too. Cubes that share no ray go at once.
  void sweep(const VoxelGrid& grid, int sides,
             const std::function<void(const Cube&, const Densities&, int side)>& use) const;
  void findPatches(int axis);
  void findFronts();
  double usualDepth(const VoxelGrid& source) const;

  FogReading reading_;
  double scale_ = 1;
  std::vector<Cube> cubes_;
  using Group = std::vector<uint32_t>;      ///< the cubes of a larger cube
  std::vector<std::vector<Group>> fronts_;  ///< by the sum of their coordinates
  std::array<std::vector<Vec3i>, 3> patches_;
};

}  // namespace skewfield
