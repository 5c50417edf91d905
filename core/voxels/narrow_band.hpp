#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// A distance field on voxels, kept only near its surface. Voxel i lies at origin + i * voxelSize.
struct NarrowBand {
  static constexpr int kBlockSide = 8;
  static constexpr float kHalfWidth = 3;  ///< in voxels

  struct Block {
    Vec3i low;
    std::array<float, size_t{kBlockSide} * kBlockSide * kBlockSide> distances;  ///< in voxels, z changing fastest
  };
  struct Cube {
    Vec3i low;
    int side;
  };

  Vec3d origin;
  double voxelSize = 0;
  std::vector<std::unique_ptr<Block>> blocks;
  std::vector<Cube> inside;  ///< wholly inside and beyond the band
};

}  // namespace skewfield
