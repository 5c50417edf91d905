#include "kinds/radiance/model/scene_frame.hpp"

#include "core/rays/scene_rays.hpp"

namespace skewfield {

Vec3f SceneFrame::toField(const Vec3d& world) const {
  const Vec3f scene = ((world - bounds.centre()) / (largest(bounds.size()) / 2)).as<float>();
  const RayPoint point(shell(), {{scene.x, scene.y, scene.z}, {1, 0, 0}}, 0);
  return {point.position[0], point.position[1], point.position[2]};
}

Vec3d SceneFrame::toWorld(const Vec3f& position) const {
  const Vec3d squeezed = (position.as<double>() - Vec3d::all(0.5)) * (2.0 + 2 * shell());
  const double reach = largest(highest(squeezed, -squeezed));
  const double stretch =
      unbounded && reach > 1 ? kShell / std::max<double>(1 + kShell - reach, kShell / kFarthest) / reach : 1;
  return bounds.centre() + squeezed * (stretch * largest(bounds.size()) / 2);
}

Ray SceneFrame::ray(const Vec3d& origin, const Vec3d& direction) const {
  return rayInto(bounds, unbounded, origin, direction);
}

}  // namespace skewfield
