#include "core/view/camera.hpp"

#include <numbers>

#include "core/view/lens.hpp"

namespace skewfield {
namespace {

constexpr double kRadians = std::numbers::pi / 180;

}  // namespace

Vec3d Camera::direction(double x, double y) const { return directionThrough(*this, x, y); }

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
