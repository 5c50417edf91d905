#include "kinds/radiance/jobs/camera_checks.hpp"

#include "core/base/quantile.hpp"
#include "io/camera/turned_photos.hpp"

namespace skewfield {
namespace {

/// A stray is this many times as far from the middle as three in four of the cameras are. Close-ups and wide shots in
/// one capture differ by less.
constexpr double kStrayDistances = 10;
constexpr size_t kFewestToJudge = 5;

template <typename Test>
void leaveOutIf(Shots& shots, std::vector<Photo>& photos, Test test, const char* cause, const Monitor& monitor) {
  std::vector<std::string> names;
  for (auto at = std::ssize(photos) - 1; at >= 0; --at) {
    if (!test(photos[at])) continue;
    names.insert(names.begin(), photos[at].name);
    shots.erase(shots.begin() + at);
    photos.erase(photos.begin() + at);
  }
  if (!names.empty()) monitor.note(fmt::format("left out photos {}: {}", cause, io::listOfNames(names)));
}

}  // namespace

void PoseConvention::mend(io::Capture::Shot& shot) const {
  Camera& camera = shot.view.camera;
  if (inverted) {
    const Vec3d x = camera.right, y = camera.up, z = -camera.forward, shift = camera.position;
    camera.right = {x.x, y.x, z.x};
    camera.up = {x.y, y.y, z.y};
    camera.forward = -Vec3d{x.z, y.z, z.z};
    camera.position = -Vec3d{dot(x, shift), dot(y, shift), dot(z, shift)};
  }
  if (openCvAxes) std::tie(camera.up, camera.forward) = std::pair(-camera.up, -camera.forward);
}

void PoseConvention::mend(const io::Capture::Shot& shot, Photo& photo) const {
  io::Capture::Shot mended = shot;
  mend(mended);
  photo.camera = io::turnedUpright(mended.view.camera, shot.cameraIsUpright ? 1 : shot.orientation)
                     .resized(photo.camera.width, photo.camera.height);
}

PoseConvention findConvention(std::span<const io::Capture::Shot> shots, std::vector<Photo> thumbnails,
                              const std::function<double(std::span<const Photo>)>& costOf, double clearShare,
                              const Monitor& monitor) {
  PoseConvention best;
  double least = clearShare * costOf(thumbnails);
  for (const PoseConvention other : {PoseConvention{true, false}, {false, true}, {true, true}}) {
    for (size_t at = 0; at < thumbnails.size(); ++at) other.mend(shots[at], thumbnails[at]);
    const double cost = costOf(thumbnails);
    if (cost < least) std::tie(best, least) = std::pair(other, cost);
  }
  if (best.inverted || best.openCvAxes)
    monitor.note(fmt::format("the photos agree only if the matrices are {}, with {}; they are read so",
                             best.inverted ? "world-to-camera" : "camera-to-world",
                             best.openCvAxes ? "OpenCV's axes (y down, z forward)" : "NeRF's axes (y up, z back)"));
  return best;
}

void leaveOutStrays(Shots& shots, std::vector<Photo>& photos, const Monitor& monitor) {
  const auto hidden = [](const Photo& photo) {
    return !photo.masked.empty() && std::ranges::count(photo.masked, false) == 0;
  };
  leaveOutIf(shots, photos, hidden, "that are wholly masked", monitor);
  if (photos.size() < kFewestToJudge) return;
  std::vector<double> values(photos.size());
  Vec3d middle;
  for (int axis = 0; axis < 3; ++axis) {
    std::ranges::transform(photos, values.begin(), [&](const Photo& photo) { return photo.camera.position[axis]; });
    middle[axis] = median(values);
  }
  const auto distanceOf = [&](const Photo& photo) { return length(photo.camera.position - middle); };
  std::ranges::transform(photos, values.begin(), distanceOf);
  const double farthest = kStrayDistances * lowerQuantile(values, 0.75);
  const auto stray = [&](const Photo& photo) { return farthest > 0 && distanceOf(photo) > farthest; };
  leaveOutIf(shots, photos, stray, "whose cameras are far from all the others", monitor);
}

}  // namespace skewfield
