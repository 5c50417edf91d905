#include "kinds/radiance/fit/survey.hpp"

#include <Eigen/Dense>
#include <numbers>

#include "core/base/eigen_vectors.hpp"
#include "core/base/error.hpp"
#include "core/base/quantile.hpp"
#include "kinds/radiance/fit/subject.hpp"
#include "kinds/radiance/fit/visual_hull.hpp"

namespace skewfield {
namespace {

constexpr double kDegrees = 180 / std::numbers::pi;
/// Cameras whose focus is nearer than this share of their spread are not looking at one subject.
constexpr double kMinFocusDepth = 0.2;
/// A guess at up within 14 degrees of an axis is taken to be that axis.
constexpr double kAxisCosine = 0.97;
/// A measured one is, within 2 degrees.
constexpr double kLevelCosine = 0.9994;
/// Cameras surround the subject if the mean of their directions from it is shorter than this.
constexpr double kAllRoundBelow = 0.35;
/// The sine of the default view's elevation stays under this, so that the view is never at a pole.
constexpr double kMaxHeight = 0.95;
/// Where the photos go all round, it stays low.
constexpr double kMaxAllRoundHeight = 0.45;
/// A turntable swings this many times the cameras' median angle from the front.
constexpr double kSweepPerTurn = 1.5;
/// The subject's half side, as a share of the cameras' distance, where neither an outline nor surfaces show it.
constexpr double kSubjectShare = 0.5;

template <typename Measure>
double medianOf(std::span<const Photo> photos, Measure measure) {
  std::vector<double> values;
  for (const Photo& photo : photos) values.push_back(measure(photo.camera));
  return median(std::move(values));
}

template <typename Measure>
Vec3d meanOf(std::span<const Photo> photos, Measure measure) {
  Vec3d sum;
  for (const Photo& photo : photos) sum += measure(photo.camera);
  return sum / static_cast<double>(photos.size());
}

Box3d cubeAround(const Vec3d& centre, double halfSide) { return Box3d{centre, centre}.padded(halfSide); }

/// A cube round the point nearest to every line of sight, as large as the cameras are far.
Box3d regionInView(std::span<const Photo> photos) {
  // A weak pull toward a point well ahead settles it when the cameras all look one way.
  constexpr double kPull = 0.002;
  // How far ahead that is, in spreads of the cameras.
  constexpr double kSpreadsAhead = 6;
  const Vec3d middle = meanOf(photos, [](const Camera& camera) { return camera.position; });
  double spread = 0;
  for (const Photo& photo : photos)
    spread += length(photo.camera.position - middle) / static_cast<double>(photos.size());
  if (!(spread > 1e-9 * length(middle) && spread > 1e-90 && spread < 1e90))
    throw Error("its cameras all stand in one place, so the photos show no depth");
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Zero();
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const Photo& photo : photos) {
    const Eigen::Vector3d from = toEigen(photo.camera.position - middle), along = toEigen(photo.camera.forward);
    const Eigen::Matrix3d across = (1 + kPull) * Eigen::Matrix3d::Identity() - along * along.transpose();
    matrix += across;
    sum += across * from + kPull * kSpreadsAhead * spread * along;
  }
  const Vec3d focus = middle + fromEigen(matrix.inverse() * sum);
  const double depth =
      medianOf(photos, [&](const Camera& camera) { return dot(focus - camera.position, camera.forward); });
  // Cameras that look outward, as in a room, have their subject all round them.
  return depth > kMinFocusDepth * spread ? cubeAround(focus, depth) : cubeAround(middle, kSpreadsAhead * spread);
}

Vec3d snappedToAxis(const Vec3d& direction, double cosine) {
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(direction[axis]) > cosine)
      return cubeCorner(1 << axis).as<double>() * std::copysign(1, direction[axis]);
  }
  return direction;
}

/// People tip a camera up and down, but hold it level from side to side. So up is square to the cameras' right, and
/// their mean up decides only what that leaves open.
Vec3d upOf(std::span<const Photo> photos) {
  // About the square of a hand's roll, in radians.
  constexpr double kRollVariance = 0.005;
  // Cameras all look one way if the mean of their directions is longer than this.
  constexpr double kOneWay = 0.9;
  // If the mean of their tops is also shorter than this, they are looking down.
  constexpr double kEveryWay = 0.6;
  const Vec3d ahead = meanOf(photos, [](const Camera& camera) { return camera.forward; });
  const Vec3d top = meanOf(photos, [](const Camera& camera) { return camera.up; });
  const bool aerial = -ahead.z > kAxisCosine || (length(ahead) > kOneWay && length(top) < kEveryWay);
  const Vec3d guess = snappedToAxis(aerial            ? -normalised(ahead)
                                    : length(top) > 0 ? normalised(top)
                                                      : photos[0].camera.up,
                                    kAxisCosine);
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity() * kRollVariance * static_cast<double>(photos.size());
  for (const Photo& photo : photos) {
    const Eigen::Vector3d right = toEigen(photo.camera.right);
    matrix += right * right.transpose();
  }
  return snappedToAxis(normalised(fromEigen(matrix.inverse() * toEigen(guess))), kLevelCosine);
}

Orbit orbitOf(std::span<const Photo> photos, const Vec3d& centre) {
  const auto outward = [&](const Camera& camera) { return normalised(camera.position - centre); };
  const Vec3d up = upOf(photos);
  const auto level = [&](const Vec3d& vector) { return vector - up * dot(vector, up); };
  const Vec3d side = level(meanOf(photos, outward));
  const bool allRound = length(side) < kAllRoundBelow;
  const Vec3d usual = std::abs(up.z) > 0.7 ? Vec3d{0, -1, 0} : Vec3d{0, 0, 1};
  Orbit orbit{{allRound ? Viewpoint{}.azimuth : 0, 0, up, normalised(allRound ? level(usual) : side)}};
  const double height = medianOf(photos, [&](const Camera& camera) { return dot(outward(camera), up); });
  orbit.viewpoint.elevation =
      kDegrees * std::asin(std::clamp(height, -kMaxHeight, allRound ? kMaxAllRoundHeight : kMaxHeight));
  orbit.distance = medianOf(photos, [&](const Camera& camera) { return length(camera.position - centre); });
  orbit.focal =
      medianOf(photos, [](const Camera& camera) { return camera.focalX / std::min(camera.width, camera.height); });
  const double turn = medianOf(photos, [&](const Camera& camera) {
    return std::acos(std::clamp(dot(normalised(level(outward(camera))), orbit.viewpoint.front), -1.0, 1.0));
  });
  if (!allRound) orbit.sweep = std::min(180.0, kSweepPerTurn * kDegrees * turn);
  return orbit;
}

}  // namespace

bool isSparse(std::span<const Photo> photos) { return hasSparseBackground(photos, regionInView(photos).centre()); }

SceneSurvey surveyPhotos(std::span<const Photo> photos, const std::optional<Box3d>& crop) {
  const Box3d inView = regionInView(photos);
  const VisualHull hull(photos);
  const std::optional<Box3d> outline = hull.boundsWithin(inView);
  const std::vector<SurfacePoint> points =
      outline ? std::vector<SurfacePoint>() : surfacePoints(thumbnailsOf(photos, kStereoSide));
  const Box3d atFocus = cubeAround(inView.centre(), kSubjectShare * inView.size().x / 2);
  SceneFrame frame{outline ? *outline : subjectAmong(points, photos, isSparse(photos)).value_or(atFocus), !outline};
  if (crop) {
    // What is cut away still shows in the photos, so the shell has to account for it.
    frame.unbounded =
        !outline || crop->clamp(outline->low) != outline->low || crop->clamp(outline->high) != outline->high;
    frame.bounds = *crop;
  }
  Occupancy occupancy = frame.unbounded
                            ? spaceToSearch(frame, points, photos)
                            : hull.cellsOf(cubeAround(frame.bounds.centre(), frame.scale() / 2), Occupancy::kMinSide);
  const double pixel = medianOf(photos, [&](const Camera& camera) {
    return std::max(length(camera.position - frame.bounds.centre()), largest(frame.bounds.size()) / 4) / camera.focalX;
  });
  return {frame, orbitOf(photos, frame.bounds.centre()), std::move(occupancy), frame.scale() / pixel};
}

}  // namespace skewfield
