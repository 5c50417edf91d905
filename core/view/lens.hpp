#pragma once
// A camera's distortion. For host and device code.

#include "core/base/portable.hpp"
#include "core/view/camera.hpp"

namespace skewfield {

/// The factor on the distance from the axis; in a fisheye, on the angle from it.
SKEWFIELD_PORTABLE double radialFactor(const Camera& lens, double r2) {
  if (lens.fisheye) return 1 + r2 * (lens.k1 + r2 * (lens.k2 + r2 * (lens.k3 + r2 * lens.k4)));
  return (1 + r2 * (lens.k1 + r2 * (lens.k2 + r2 * (lens.k3 + r2 * lens.eighthPower)))) /
         (1 + r2 * (lens.k4 + r2 * (lens.k5 + r2 * lens.k6)));
}

SKEWFIELD_PORTABLE Vec3d distorted(const Camera& lens, const Vec3d& ideal) {
  const double u = ideal.x, v = ideal.y, r2 = u * u + v * v, radial = radialFactor(lens, r2);
  return {u * radial + lens.p1 * 2 * u * v + lens.p2 * (r2 + 2 * u * u),
          v * radial + lens.p2 * 2 * u * v + lens.p1 * (r2 + 2 * v * v), 0};
}

/// The distortion has no closed inverse. Newton's steps along the radius settle even for wide lenses.
SKEWFIELD_PORTABLE Vec3d undistorted(const Camera& lens, const Vec3d& seen) {
  constexpr double kNudge = 1e-6;
  // Far under a pixel.
  constexpr double kSquaredTolerance = 1e-14;
  // Keeps a step finite where the polynomial turns back.
  constexpr double kMinGrowth = 0.1;
  constexpr int kMaxRounds = 30;
  Vec3d ideal = seen;
  for (int round = 0; round < kMaxRounds; ++round) {
    const Vec3d miss = distorted(lens, ideal) - seen;
    if (dot(miss, miss) < kSquaredTolerance) break;
    const double r2 = dot(ideal, ideal), radial = radialFactor(lens, r2);
    const double growth = fmax(kMinGrowth, radial + 2 * (radialFactor(lens, r2 * (1 + kNudge)) - radial) / kNudge);
    const Vec3d along = ideal * (dot(miss, ideal) / r2);
    ideal = ideal - along / growth - (miss - along) / fmax(kMinGrowth, radial);
  }
  return ideal;
}

/// As Camera::direction.
SKEWFIELD_PORTABLE Vec3d directionThrough(const Camera& camera, double x, double y) {
  const Vec3d ideal =
      undistorted(camera, {(x - camera.centreX) / camera.focalX, (y - camera.centreY) / camera.focalY, 0});
  const Vec3d across = camera.right * ideal.x - camera.up * ideal.y;
  if (!camera.fisheye) return normalised(camera.forward + across);
#ifdef __CUDA_ARCH__
  // The card's exact sines take local memory. These are good to a thousandth of a pixel.
  const auto angle = static_cast<float>(length(ideal));
  return camera.forward * __cosf(angle) + normalised(across) * __sinf(angle);
#else
  return camera.forward * std::cos(length(ideal)) + normalised(across) * std::sin(length(ideal));
#endif
}

}  // namespace skewfield
