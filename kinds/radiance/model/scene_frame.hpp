#pragma once

#include <optional>

#include "core/rays/occupancy.hpp"
#include "core/view/camera.hpp"

namespace skewfield {

/// Where a radiance field lies in the cameras' world.
struct SceneFrame {
  static constexpr float kShell = 0.5F;

  Box3d bounds;            ///< of the subject
  bool unbounded = false;  ///< the photos show more than the subject

  float shell() const { return unbounded ? kShell : 0; }
  /// The world's units in one of the field's, within the bounds.
  double scale() const { return largest(bounds.size()) * (1 + shell()); }
  Vec3f toField(const Vec3d& world) const;
  Vec3d toWorld(const Vec3f& position) const;
  Ray ray(const Vec3d& origin, const Vec3d& direction) const;
};

/// How the photos were taken, which is where a field looks best from.
struct Orbit {
  Viewpoint viewpoint;
  double distance = 1;  ///< from the centre of the bounds
  double focal = 1;     ///< in shorter sides of the picture
  double sweep = 180;   ///< the degrees of azimuth that the photos cover, to either side
};

}  // namespace skewfield
