#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/base/monitor.hpp"
#include "core/sdf/sdf_model.hpp"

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

/// Visits only the band, by way of an octree. Refuses a voxel size that would pass the limits in docs/usage.md.
NarrowBand sampleNarrowBand(const Sdf& sdf, double voxelSize, const Monitor& monitor);

}  // namespace skewfield
