#pragma once

#include "core/base/monitor.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "core/voxels/voxel_grid.hpp"
#include "kinds/volume/jobs/dense_cube.hpp"

namespace skewfield {

/// Which grids a picture shows. Either may be missing, but not both.
struct GridRoles {
  std::optional<size_t> density, fire;
};

/// By the names that simulators use. Throws if no grid can be drawn.
GridRoles chooseRoles(std::span<const GridHeader> headers);

/// A volume resampled to a bounded size and scaled to look well, whatever its units.
class VolumePreview {
 public:
  /// Either may be null. A level set as `density` is drawn as a solid.
  VolumePreview(const VoxelGrid* density, const VoxelGrid* fire);

  const std::vector<Vec3d>& outline() const { return outline_; }
  /// Lit from over the camera's left shoulder, on a transparent background.
  Picture render(const Camera& camera, const Monitor& monitor) const;

 private:
  DenseCube resample(const VoxelGrid& grid) const;
  DenseCube opticalDepthToward(const Vec3f& light) const;
  Pixel march(const Vec3d& eye, const Vec3d& direction, const Vec3f& light, const DenseCube& shade) const;

  std::vector<Vec3d> outline_;
  Vec3d corner_;
  double cellSize_ = 1;
  Vec3i size_;
  bool solid_ = false;
  DenseCube extinction_, heat_;  ///< per cell length; from 0 to about 1
};

}  // namespace skewfield
