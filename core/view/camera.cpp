#include "core/view/camera.hpp"

#include <numbers>

namespace skewfield {
namespace {

constexpr double kRadians = std::numbers::pi / 180;

/// The factor on the distance from the axis; in a fisheye, on the angle from it.
double radialFactor(const Camera& lens, double r2) {
  if (lens.fisheye) return 1 + r2 * (lens.k1 + r2 * (lens.k2 + r2 * (lens.k3 + r2 * lens.k4)));
  return (1 + r2 * (lens.k1 + r2 * (lens.k2 + r2 * (lens.k3 + r2 * lens.eighthPower)))) /
         (1 + r2 * (lens.k4 + r2 * (lens.k5 + r2 * lens.k6)));
}

Vec3d distorted(const Camera& lens, const Vec3d& ideal) {
  const double u = ideal.x, v = ideal.y, r2 = u * u + v * v, radial = radialFactor(lens, r2);
  return {u * radial + lens.p1 * 2 * u * v + lens.p2 * (r2 + 2 * u * u),
          v * radial + lens.p2 * 2 * u * v + lens.p1 * (r2 + 2 * v * v), 0};
}

/// The distortion has no closed inverse. Newton's steps along the radius settle even for wide lenses.
Vec3d undistorted(const Camera& lens, const Vec3d& seen) {
  constexpr double kNudge = 1e-6;
  // The tolerance is far under a pixel. The floor keeps a step finite where the polynomial turns back.
  constexpr double kSquaredTolerance = 1e-14, kMinGrowth = 0.1;
  constexpr int kMaxRounds = 30;
  Vec3d ideal = seen;
  for (int round = 0; round < kMaxRounds; ++round) {
    const Vec3d miss = distorted(lens, ideal) - seen;
    if (dot(miss, miss) < kSquaredTolerance) break;
    const double r2 = dot(ideal, ideal), radial = radialFactor(lens, r2);
    const double growth = std::max(kMinGrowth, radial + 2 * (radialFactor(lens, r2 * (1 + kNudge)) - radial) / kNudge);
    const Vec3d along = ideal * (dot(miss, ideal) / r2);
    ideal = ideal - along / growth - (miss - along) / std::max(kMinGrowth, radial);
  }
  return ideal;
}

}  // namespace

Vec3d Camera::direction(double x, double y) const {
  const Vec3d ideal = undistorted(*this, {(x - centreX) / focalX, (y - centreY) / focalY, 0});
  const Vec3d across = right * ideal.x - up * ideal.y;
  if (!fisheye) return normalised(forward + across);
  return forward * std::cos(length(ideal)) + normalised(across) * std::sin(length(ideal));
}

std::optional<Vec3d> Camera::project(const Vec3d& point) const {
  const Vec3d offset = point - position, across{dot(offset, right), -dot(offset, up), 0};
  const double depth = dot(offset, forward);
  const Vec3d ideal = fisheye ? normalised(across) * std::atan2(length(across), depth) : across / depth;
  // Far outside the picture the polynomial folds back into it.
  const double widest = width / focalX + height / focalY;
  if ((!fisheye && depth <= 0) || !(dot(ideal, ideal) < widest * widest)) return std::nullopt;
  const Vec3d seen = distorted(*this, ideal);
  // No real lens draws a point in to under this share of its radius.
  constexpr double kFoldedBelow = 0.4;
  if (dot(seen, ideal) < kFoldedBelow * dot(ideal, ideal)) return std::nullopt;
  return Vec3d{centreX + focalX * seen.x, centreY + focalY * seen.y, length(offset)};
}

Camera Camera::resized(int newWidth, int newHeight) const {
  const double across = static_cast<double>(newWidth) / width, down = static_cast<double>(newHeight) / height;
  Camera camera = *this;
  camera.width = newWidth;
  camera.height = newHeight;
  camera.focalX *= across;
  camera.centreX *= across;
  camera.focalY *= down;
  camera.centreY *= down;
  return camera;
}

Vec3d Viewpoint::outward() const {
  const Vec3d level = front * std::cos(azimuth * kRadians) + cross(up, front) * std::sin(azimuth * kRadians);
  return level * std::cos(elevation * kRadians) + up * std::sin(elevation * kRadians);
}

Camera orbitingCamera(const Vec3d& centre, double distance, const Viewpoint& viewpoint, int width, int height) {
  constexpr double kFocalPerSide = 2;
  Camera camera{.width = width, .height = height, .centreX = width / 2.0, .centreY = height / 2.0};
  camera.focalX = camera.focalY = kFocalPerSide * std::min(width, height);
  camera.forward = -viewpoint.outward();
  camera.right = Viewpoint{viewpoint.azimuth + 90, 0, viewpoint.up, viewpoint.front}.outward();
  camera.up = cross(camera.right, camera.forward);
  camera.position = centre - camera.forward * distance;
  return camera;
}

Camera framingCamera(std::span<const Vec3d> outline, const Viewpoint& viewpoint, int width, int height) {
  constexpr double kFill = 0.88;
  Camera camera = orbitingCamera({}, 1, viewpoint, width, height);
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
