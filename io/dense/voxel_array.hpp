#pragma once

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// A box of voxels indexed [x, y, z, component], in C's order.
struct VoxelArray {
  const float* values = nullptr;
  std::array<size_t, 3> sides{};
  size_t components = 1;  ///< 1 or 3
  Vec3d voxelSize = Vec3d::all(1);
  Vec3d origin;  ///< the centre of the first voxel
  std::string name;
};

/// Voxels of zero are left inactive. Numbers that are never negative make a fog volume.
VoxelGrid gridOfArray(const VoxelArray& array);

}  // namespace skewfield::io
