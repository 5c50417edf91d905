#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

/// How far a level set's normals are turned, which a glossy surface shows in its reflections.
class NormalMeter {
 public:
  /// `voxelLength` is as GridTraits has it.
  NormalMeter(const VoxelGrid& source, double voxelLength);

  /// In degrees, the 90th percentile among the voxels at the surface whose normals have changed. An error counts for
  /// less where the surface bends sharply, since reflections are broken there anyway.
  double measure(const VoxelGrid& result) const;

 private:
  struct Normal {
    Vec3i voxel;
    Vec3f gradient;
    float weight;
  };

  std::vector<std::vector<Normal>> runs_;
};

}  // namespace skewfield
