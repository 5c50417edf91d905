#include "kinds/radiance/fit/subject.hpp"

#include "core/base/parallel.hpp"
#include "core/base/quantile.hpp"
#include "core/base/random.hpp"

namespace skewfield {
namespace {

constexpr size_t kFewestPoints = 40;
/// A point is of the subject if it gets this share of the pixels that the best points get.
constexpr double kSubjectAttention = 0.35;
/// The quantile that stands for the best points.
constexpr double kBestPoints = 0.9;
/// This share of the points at each end of an axis may be wrong matches.
constexpr double kStrayShare = 0.03;
/// The margin makes up for real ones that are left out with them.
constexpr double kSubjectMargin = 1.3;
/// Of the distance. A smaller cube would leave most of each photo to the shell.
constexpr double kSmallestSubject = 0.25;
constexpr double kSmallestSparseSubject = 0.35;
constexpr double kLargestSubject = 0.62;  ///< Of the distance. A larger cube would reach the cameras.
/// The background is looked for at this many times the subject's distance.
constexpr double kBehindSubject = 2;
/// It is sparse if most of it is in fewer photos than this, counting the one that it is picked in.
constexpr int kFewestForDepth = 5;
constexpr size_t kBackgroundProbes = 512;
/// Space is clear round a camera to this share of the depth of the nearest points.
constexpr double kClearShare = 0.6;
/// The quantile of the depths that stands for the nearest points.
constexpr double kNearestPoints = 0.05;

/// Its distance, if it is in the picture.
std::optional<double> distanceInView(const Camera& camera, const Vec3d& point, double margin = 0) {
  const std::optional<Vec3d> spot = camera.project(point);
  if (!spot) return std::nullopt;
  const double slack = margin * camera.focalX / spot->z;
  const bool inside =
      spot->x > -slack && spot->y > -slack && spot->x < camera.width + slack && spot->y < camera.height + slack;
  return inside ? std::optional(spot->z) : std::nullopt;
}

double depthOf(const SurfacePoint& point, std::span<const Photo> photos) {
  return length(point.position - photos[point.photo].camera.position);
}

}  // namespace

std::optional<Box3d> subjectAmong(std::span<const SurfacePoint> points, std::span<const Photo> photos, bool sparse) {
  if (points.size() < kFewestPoints) return std::nullopt;
  std::vector<double> attention(points.size());
  parallelFor(points.size(), [&](size_t at) {
    for (const Photo& photo : photos) {
      if (const auto distance = distanceInView(photo.camera, points[at].position))
        attention[at] += std::pow(*distance, -2);
    }
  });
  const double least = kSubjectAttention * lowerQuantile(attention, kBestPoints);
  std::array<std::vector<double>, 3> places;
  std::vector<double> depths;
  for (size_t at = 0; at < points.size(); ++at) {
    if (attention[at] < least) continue;
    for (int axis = 0; axis < 3; ++axis) places[axis].push_back(points[at].position[axis]);
    depths.push_back(depthOf(points[at], photos));
  }
  Box3d box;
  for (const double end : {kStrayShare, 1 - kStrayShare})
    box.include({lowerQuantile(places[0], end), lowerQuantile(places[1], end), lowerQuantile(places[2], end)});
  const double depth = lowerQuantile(depths, 0.5);
  return Box3d{box.centre(), box.centre()}.padded(
      std::clamp(kSubjectMargin * largest(box.size()) / 2, (sparse ? kSmallestSparseSubject : kSmallestSubject) * depth,
                 kLargestSubject * depth));
}

bool hasSparseBackground(std::span<const Photo> photos, const Vec3d& subject) {
  Random random(0);
  std::vector<ptrdiff_t> viewers;
  for (size_t probe = 0; probe < kBackgroundProbes; ++probe) {
    const Camera& camera = photos[probe * photos.size() / kBackgroundProbes].camera;
    const double x = camera.width * double{random.uniform()}, y = camera.height * double{random.uniform()};
    const Vec3d point = camera.position + camera.direction(x, y) * (kBehindSubject * length(subject - camera.position));
    viewers.push_back(std::ranges::count_if(
        photos, [&](const Photo& photo) { return distanceInView(photo.camera, point).has_value(); }));
  }
  return median(viewers) < kFewestForDepth;
}

Occupancy spaceToSearch(const SceneFrame& frame, std::span<const SurfacePoint> points, std::span<const Photo> photos) {
  std::vector<double> depths;
  for (const SurfacePoint& point : points) depths.push_back(depthOf(point, photos));
  const double clear = points.size() < kFewestPoints ? 0 : kClearShare * lowerQuantile(depths, kNearestPoints);
  Occupancy cells;
  const auto side = static_cast<float>(cells.side);
  parallelFor(cells.side, [&](size_t z) {
    for (int at = 0; at < cells.side * cells.side; ++at) {
      const Vec3i cell{at % cells.side, at / cells.side, static_cast<int>(z)};
      const Vec3d centre = frame.toWorld((cell.as<float>() + Vec3f::all(0.5F)) / side);
      const double radius = length(frame.toWorld((cell.as<float>() + Vec3f::all(0.75F)) / side) - centre) * 2;
      int seen = 0;
      bool near = false;
      for (const Photo& photo : photos) {
        const std::optional<double> distance = distanceInView(photo.camera, centre, radius);
        seen += distance ? 1 : 0;
        near = near || (distance && *distance + radius < clear);
      }
      if (seen > 1 && !near) cells.add(cell);
    }
  });
  return cells;
}

}  // namespace skewfield
