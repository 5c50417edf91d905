#pragma once

#include "core/view/photo.hpp"

namespace skewfield {

/// Thumbnails of about this many pixels a side give depths to a few percent.
constexpr int kStereoSide = 100;

struct SurfacePoint {
  Vec3d position;
  size_t photo;  ///< in which it was picked
};

/// A few of the photos to match a camera's with, nearest first.
std::vector<const Photo*> partnersOf(std::span<const Photo> photos, const Camera& camera);

/// A few thousand points of the scene, where patches of the photos match their neighbours. Some are wrong.
std::vector<SurfacePoint> surfacePoints(std::span<const Photo> thumbnails);

}  // namespace skewfield
