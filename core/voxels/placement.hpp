#pragma once

#include <array>
#include <optional>
#include <string>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Where a grid's voxels lie in the world: OpenVDB's transform, without OpenVDB.
struct Placement {
  /// Squeezes a box of voxels into a camera's view, before the affine part.
  struct Frustum {
    Box3d box;
    double taper = 1, depth = 1;
  };

  std::string mapType = "UniformScaleMap";  ///< OpenVDB's name for the affine part
  std::array<Vec3d, 3> axes{Vec3d{1, 0, 0}, Vec3d{0, 1, 0}, Vec3d{0, 0, 1}};
  Vec3d origin;
  std::optional<Frustum> frustum;

  Vec3d toWorld(Vec3d index) const;
  Vec3d toIndex(const Vec3d& world) const;
  /// The shortest side of a voxel; in a frustum, of one on its near plane.
  double voxelSize() const;
  bool coincidesWith(const Placement& other) const {
    const auto same = [&](const Vec3d& index) { return toWorld(index) == other.toWorld(index); };
    return same({}) && same({64, 0, 0}) && same({0, 64, 0}) && same({0, 0, 64}) && same({64, 64, 64});
  }
};

}  // namespace skewfield
