#include "io/camera/turned_photos.hpp"

#include "core/view/photo_agreement.hpp"
#include "io/image/image_file.hpp"

namespace skewfield::io {
namespace {

/// Neighbours are what agree, so the photos that are compared are those nearest to one.
constexpr size_t kPhotosCompared = 16;
/// The stored pixels are the usual reading, so the other must do better by this share.
constexpr double kClearlyBetter = 0.97;

/// A photo that cannot be read is reported when its pixels are wanted.
Turn turnOf(const Path& file) {
  try {
    return file.empty() ? Turn() : ImageReader(file).turn();
  } catch (const Error&) {
    return {};
  }
}

double disagreementNear(std::vector<Capture::Shot> shots, const Vec3d& place, const Monitor& monitor) {
  std::erase_if(shots, [](const Capture::Shot& shot) { return shot.file.empty(); });
  std::ranges::sort(shots, {}, [&](const Capture::Shot& shot) { return length(shot.view.camera.position - place); });
  shots.resize(std::min(shots.size(), kPhotosCompared));
  const Turn first = turnOf(shots[0].file);
  const double downscale = std::max(1.0, std::sqrt(1.0 * first.width * first.height) / kAgreementSide);
  return disagreement(readPhotos(shots, downscale, {{}, {}, monitor.wantsStop}));
}

}  // namespace

bool hasShapeOf(const Camera& camera, int width, int height) {
  const double expected = static_cast<double>(width) * camera.height / camera.width;
  return std::abs(height - expected) <= 2 + 0.005 * expected;
}

Camera turnedUpright(Camera camera, int orientation) {
  const Turn turn{orientation};
  if (turn.reversesColumns())
    std::tie(camera.right, camera.centreX, camera.p2) =
        std::tuple(-camera.right, camera.width - camera.centreX, -camera.p2);
  if (turn.reversesRows())
    std::tie(camera.up, camera.centreY, camera.p1) = std::tuple(-camera.up, camera.height - camera.centreY, -camera.p1);
  if (!turn.swapsAxes()) return camera;
  std::tie(camera.right, camera.up) = std::pair(-camera.up, -camera.right);
  std::swap(camera.width, camera.height);
  std::swap(camera.focalX, camera.focalY);
  std::swap(camera.centreX, camera.centreY);
  std::swap(camera.p1, camera.p2);
  return camera;
}

void settleTurns(std::span<Capture::Shot> shots, std::span<const View> asUpright, const Monitor& monitor) {
  std::vector<size_t> unsure;
  size_t stored = 0, upright = 0;
  const auto takeUpright = [&](Capture::Shot& shot, size_t at) {
    shot.view = asUpright[at];
    shot.cameraIsUpright = true;
  };
  for (size_t at = 0; at < shots.size(); ++at) {
    const Turn turn = turnOf(shots[at].file);
    shots[at].orientation = turn.orientation;
    if (turn.orientation == 1) continue;
    const bool fitsStored = hasShapeOf(shots[at].view.camera, turn.width, turn.height),
               fitsUpright = hasShapeOf(asUpright[at].camera, turn.shown().width, turn.shown().height);
    if (fitsStored && fitsUpright) unsure.push_back(at);
    if (fitsStored != fitsUpright) ++(fitsStored ? stored : upright);
    if (fitsUpright && !fitsStored) takeUpright(shots[at], at);
  }
  if (unsure.empty()) return;
  std::vector<Capture::Shot> other(shots.begin(), shots.end());
  for (const size_t at : unsure) takeUpright(other[at], at);
  const Vec3d place = shots[unsure[0]].view.camera.position;
  const bool turned = (stored == 0) != (upright == 0)
                          ? upright > 0
                          : disagreementNear(other, place, monitor) <
                                kClearlyBetter * disagreementNear({shots.begin(), shots.end()}, place, monitor);
  if (turned) std::ranges::move(other, shots.begin());
  monitor.note(fmt::format("{} photos have an EXIF turn; their cameras are taken to describe the {} pixels",
                           unsure.size(), turned ? "upright" : "stored"));
}

}  // namespace skewfield::io
