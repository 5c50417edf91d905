#include "core/view/camera.hpp"

#include <numbers>

namespace skewfield {

Vec3d Camera::direction(double x, double y) const {
  const double seenU = (x - centreX) / focalX, seenV = (y - centreY) / focalY;
  double u = seenU, v = seenV;
  // The distortion has no closed inverse; for real lenses this iteration settles in a few rounds.
  for (int round = 0; round < 8 && (k1 != 0 || k2 != 0 || p1 != 0 || p2 != 0); ++round) {
    const double r2 = u * u + v * v, radial = 1 + r2 * (k1 + r2 * k2), uv = 2 * u * v;
    u = (seenU - p1 * uv - p2 * (r2 + 2 * u * u)) / radial;
    v = (seenV - p2 * uv - p1 * (r2 + 2 * v * v)) / radial;
  }
  return normalised(forward + right * u - up * v);
}

Camera framingCamera(std::span<const Vec3d> outline, const Viewpoint& viewpoint, int width, int height) {
  constexpr double kRadians = std::numbers::pi / 180, kFocalPerSide = 2, kFill = 0.88;
  const auto toWorld = [&](const Vec3d& yUp) { return viewpoint.zUp ? Vec3d{yUp.x, -yUp.z, yUp.y} : yUp; };
  const double azimuth = viewpoint.azimuth * kRadians, elevation = viewpoint.elevation * kRadians;
  Camera camera{.width = width, .height = height, .centreX = width / 2.0, .centreY = height / 2.0};
  camera.focalX = camera.focalY = kFocalPerSide * std::min(width, height);
  camera.forward =
      -toWorld({std::sin(azimuth) * std::cos(elevation), std::sin(elevation), std::cos(azimuth) * std::cos(elevation)});
  camera.right = toWorld({std::cos(azimuth), 0, -std::sin(azimuth)});
  camera.up = cross(camera.right, camera.forward);

  Box3d seen;
  for (const Vec3d& point : outline) {
    const Vec3d offset = point - outline.front();
    seen.include({dot(offset, camera.right), dot(offset, camera.up), dot(offset, camera.forward)});
  }
  const Vec3d centre = outline.front() + camera.right * seen.centre().x + camera.up * seen.centre().y;
  double distance = std::numeric_limits<double>::lowest();
  for (const Vec3d& point : outline) {
    const Vec3d offset = point - centre;
    const double spread = std::max(std::abs(dot(offset, camera.right)) / camera.centreX,
                                   std::abs(dot(offset, camera.up)) / camera.centreY);
    const double clearance = std::max(spread * camera.focalX / kFill, seen.size().z / 2);
    distance = std::max(distance, clearance - dot(offset, camera.forward));
  }
  camera.position = centre - camera.forward * distance;
  return camera;
}

}  // namespace skewfield
