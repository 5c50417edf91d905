#pragma once
// From a line of sight in the cameras' world to a ray through a field. For host and device code.

#include "core/rays/marching.hpp"
#include "core/view/cross_box.hpp"

namespace skewfield {

constexpr float kNearest = 0.1F;  ///< In scene units. Nothing nearer to a camera is modelled.
constexpr float kFarthest = 200;  ///< In scene units. Beyond it, the cameras see no parallax.

/// `bounds` are the subject's. The ray has no length if it misses the scene.
SKEWFIELD_PORTABLE Ray rayInto(const Box3d& bounds, bool unbounded, const Vec3d& origin, const Vec3d& direction) {
  const double unit = largest(bounds.size()) / 2;
  // From where it enters, a ray keeps its precision however far off the camera is.
  const auto [enter, leave] = unbounded ? std::pair(0.0, kFarthest * unit) : crossBox(bounds, origin, direction);
  const Vec3f from = ((origin + direction * enter - bounds.centre()) / unit).as<float>(), along = direction.as<float>();
  if (!(enter < leave) || !isFinite(along) || !(length(from) < kFarthest)) return {{0, 0, 0}, {1, 0, 0}};
  return {{from.x, from.y, from.z},
          {along.x, along.y, along.z},
          unbounded ? kNearest : 0,
          static_cast<float>((leave - enter) / unit),
          0.5F};
}

}  // namespace skewfield
