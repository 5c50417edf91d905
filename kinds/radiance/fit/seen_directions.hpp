#pragma once

#include "core/rays/shading.hpp"
#include "core/view/photo.hpp"

namespace skewfield {

/// The narrower of two bands: about the cameras' mean direction, and about `up`.
SeenDirections directionsSeen(std::span<const Photo> photos, const Vec3d& up);

}  // namespace skewfield
