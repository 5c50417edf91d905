#pragma once

#include <optional>
#include <span>

#include "core/base/vec3.hpp"

namespace skewfield {

constexpr int kLargestPictureSide = 8192;

/// A camera in world space, with OpenCV's lens distortion or its fisheye model.
struct Camera {
  int width = 0, height = 0;
  Vec3d position, right, up, forward;
  double focalX = 1, focalY = 1, centreX = 0, centreY = 0;  ///< in pixels
  double k1 = 0, k2 = 0, p1 = 0, p2 = 0, k3 = 0;
  double k4 = 0, k5 = 0, k6 = 0;  ///< the rational model's divisor; in a fisheye, k4 is the fourth term
  bool fisheye = false;
  double eighthPower = 0;  ///< the radial term after k3, which nerfstudio calls k4

  /// The unit direction through a place in the picture, counted in pixels from its top left corner.
  Vec3d direction(double x, double y) const;
  /// Where a point shows in the picture, with its distance as z; nothing if it is far out of view.
  std::optional<Vec3d> project(const Vec3d& point) const;
  /// The same view in a picture of another size.
  Camera resized(int newWidth, int newHeight) const;
};

/// Where to look from, in degrees. At zero the camera stands toward `front`.
struct Viewpoint {
  double azimuth = 30, elevation = 18;
  Vec3d up{0, 1, 0}, front{0, 0, 1};

  /// Of unit length, toward the camera.
  Vec3d outward() const;
};

/// A camera with no distortion that stands at this distance from a point, and faces it.
Camera orbitingCamera(const Vec3d& centre, double distance, const Viewpoint& viewpoint, int width, int height);

/// The nearest camera that shows all the points, of which there must be some, with a margin.
Camera framingCamera(std::span<const Vec3d> outline, const Viewpoint& viewpoint, int width, int height);

}  // namespace skewfield
