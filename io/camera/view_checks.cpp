#include "io/camera/camera_file.hpp"
#include "io/image/image_file.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {

Path photoPath(std::string name) {
  constexpr size_t kLongestName = 4096;
  if (name.size() > kLongestName || name.find('\0') != std::string::npos)
    throw Error("{} is not a photo's name", excerpt(std::string_view(name)));
  std::ranges::replace(name, '\\', '/');
  return isReadableImage(name) || isConvertibleImage(name) ? name : name + ".png";
}

void checkView(const View& view) {
  const Camera& camera = view.camera;
  const auto fail = [&](std::string_view cause) { throw Error("the camera of {} {}", view.photo.string(), cause); };
  if (std::min(camera.width, camera.height) < 1 || std::max(camera.width, camera.height) > kLargestPhotoSide)
    fail(fmt::format("is {} by {} pixels; each side must be 1 to {}", camera.width, camera.height, kLargestPhotoSide));
  if (!(std::min(camera.focalX, camera.focalY) > 1e-3 && camera.focalX + camera.focalY < 1e9))
    fail("has no usable focal length: it needs 'fl_x' in pixels, or 'camera_angle_x' in radians");
  for (const double term : {camera.centreX, camera.centreY, camera.k1, camera.k2, camera.k3, camera.k4, camera.k5,
                            camera.k6, camera.eighthPower, camera.p1, camera.p2}) {
    if (!(std::abs(term) < 1e9)) fail("has a lens parameter that is out of range");
  }
}

bool View::hasPose() const {
  return length(camera.position) < 1e100 && std::abs(dot(cross(camera.right, camera.up), camera.forward)) > 0.999;
}

void refuseLens(std::string_view name) {
  throw Error(
      "the lens model {} is not supported; pinhole, radial, OpenCV and fisheye lenses are. 'colmap image_undistorter' "
      "makes pinhole photos",
      excerpt(name));
}

}  // namespace skewfield::io
