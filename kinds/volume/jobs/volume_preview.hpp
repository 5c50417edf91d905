#pragma once

#include "core/base/monitor.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "core/voxels/voxel_lookup.hpp"
#include "kinds/volume/jobs/dense_cube.hpp"

namespace skewfield {

/// The grids that a picture shows. Either may be missing. A level set as `density` is drawn as a solid.
struct ShownGrids {
  std::optional<VoxelGrid> density, fire;
};

/// What scales a volume to look well, whatever its units.
struct Exposure {
  double density = 0, heat = 0;  ///< that all but a few cells stay under, or 0 if there is no such grid
  double reach = 0;              ///< the diagonal of its box

  void include(const Exposure& other);
  /// Per unit of the world, at that density and that heat.
  double extinction() const;
  double flame() const;
};

/// Reads a grid as a picture shows it: a vector as its length, and a sentinel or a NaN as nothing.
class ShownValues {
 public:
  /// The grid must outlive it.
  explicit ShownValues(const VoxelGrid& grid);

  /// For one thread.
  std::function<float(const Vec3d&)> reader() const;

 private:
  VoxelLookup lookup_;
  double highest_;
  bool vectors_;
};

/// A volume resampled to a bounded size.
class VolumePreview {
 public:
  /// With no active voxels, its pictures are clear.
  explicit VolumePreview(const ShownGrids& grids);

  /// The one that suits it alone.
  Exposure exposure() const;
  /// Once, after any call of `exposure` and before it is rendered.
  void expose(const Exposure& exposure);
  /// Lit from over the camera's left shoulder, on a transparent background.
  Picture render(const Camera& camera, const Monitor& monitor) const;

 private:
  DenseCube resample(const VoxelGrid& grid) const;
  DenseCube opticalDepthToward(const Vec3f& light) const;
  Pixel march(const Vec3d& eye, const Vec3d& direction, const Vec3f& light, const DenseCube& shade) const;

  Vec3d corner_;
  double cellSize_ = 1;
  Vec3i size_;
  bool solid_ = false;
  float flame_ = 0;              ///< per cell length
  DenseCube extinction_, heat_;  ///< per cell length; from 0 to about 1
};

}  // namespace skewfield
