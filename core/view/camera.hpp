#pragma once

#include <span>

#include "core/base/vec3.hpp"

namespace skewfield {

constexpr int kLargestPictureSide = 8192;

/// A pinhole camera in world space, with OpenCV's radial and tangential lens distortion.
struct Camera {
  int width = 0, height = 0;
  Vec3d position, right, up, forward;
  double focalX = 1, focalY = 1, centreX = 0, centreY = 0;  ///< in pixels
  double k1 = 0, k2 = 0, p1 = 0, p2 = 0;

  /// The unit direction through a place in the picture, counted in pixels from its top left corner.
  Vec3d direction(double x, double y) const;
};

/// Where to look from, in degrees. At zero the camera faces the front: from +z if y is up, from -y if z is.
struct Viewpoint {
  double azimuth = 30, elevation = 18;
  bool zUp = false;
};

/// The nearest camera that shows all the points, of which there must be some, with a margin.
Camera framingCamera(std::span<const Vec3d> outline, const Viewpoint& viewpoint, int width, int height);

}  // namespace skewfield
