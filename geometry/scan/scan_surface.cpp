// Beside the points the surface is their moving least squares fit. Away from them it is where their winding number is
// one half, which spans holes as it does for a mesh.
#include "geometry/scan/scan_surface.hpp"

#include <numeric>

#include "core/base/quantile.hpp"
#include "core/mesh/specks.hpp"
#include "geometry/contour/contour.hpp"
#include "geometry/scan/cleaning.hpp"
#include "geometry/scan/facing.hpp"
#include "geometry/scan/local_fit.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {
namespace {

/// A quadric needs about this many neighbours, even with no noise.
constexpr size_t kFewestFitted = 16;
/// More are taken for as long as the fit predicts a point that it leaves out to within this factor of its best. Noise
/// shows in the normals long after it has stopped showing in that error.
constexpr double kPredictedWithin = 1.008;
/// But not once they reach this many times the noise, when too little is left to be worth the time.
constexpr double kReachPerNoise = 50;
constexpr size_t kNoiseProbes = 6000;
/// The worst of the predictions are at edges and outliers, so only this share count.
constexpr double kCountedShare = 0.95;
/// The mean size of those for a normal variable, over its deviation.
constexpr double kCountedMeanPerDeviation = 0.717;
/// A normal is wrong if under this share of its neighbours' agree with it. At a thin wall half do.
constexpr double kFewestAgreeing = 0.2;
/// A point is an outlier if its fit moves it by this many times the noise.
constexpr float kOutlierDeviations = 4.5F;
/// And by this share of the smallest fit's reach, which spares the points at an edge of a clean scan.
constexpr float kOutlierReach = 0.3F;

/// The surface at a place is blended from the tangent planes of this many points.
constexpr size_t kBlendedPoints = 12;
/// In spacings: they alone decide as far as this from the nearest. Random points leave few gaps so wide.
constexpr float kSupportedWithin = 1.8F;
/// The winding number alone decides beyond this.
constexpr float kUnsupportedBeyond = 3.6F;
/// A voxel's side, in the spacings of the denser parts.
constexpr double kVoxelsPerSpacing = 1.1;
constexpr double kDenserShare = 0.25;
/// In voxels across. With fewer, a small scan would show facets.
constexpr double kCoarsestScanGrid = 160;
/// More would take too much memory.
constexpr double kFinestScanGrid = 560;
/// Holes are worth a note if they are over this share of the surface.
constexpr double kNotedHoleShare = 0.002;
/// If they are over this share, most of what was made is the back of an open sheet.
constexpr double kSheetShare = 0.45;
constexpr size_t kHoleProbes = 50'000;

struct Smoothing {
  size_t neighbours = kFewestFitted;
  float noise = 0;
};

/// By leave-one-out cross-validation.
Smoothing smoothingFor(std::span<const ScanPoint> points, const Neighbours& neighbours) {
  const size_t stride = points.size() / kNoiseProbes + 1;
  Smoothing best{.noise = HUGE_VALF};
  for (size_t count = kFewestFitted; count <= std::min(Nearby::kMost, points.size() / 4) || count == kFewestFitted;
       count += count / 4) {
    std::vector<float> misses((points.size() + stride - 1) / stride), reaches(misses.size());
    const auto measure = [&](size_t at, Nearby nearby) {
      const ScanPoint start{points[at].place, planeThrough(points, nearby).normal};
      // As the furthest neighbour, the point itself has no weight.
      nearby.squared[0] = nearby.squared[nearby.count - 1];
      misses[at / stride] = length(ontoQuadric(start, points, nearby, false).place - start.place);
      reaches[at / stride] = nearby.radius();
    };
    neighbours.forEach(count, measure, stride);
    std::ranges::sort(misses);
    misses.resize(static_cast<size_t>(kCountedShare * static_cast<double>(misses.size())));
    const double noise =
        std::reduce(misses.begin(), misses.end(), 0.0) / static_cast<double>(misses.size()) / kCountedMeanPerDeviation;
    if (noise > kPredictedWithin * best.noise) break;
    best = {count, std::min(best.noise, static_cast<float>(noise))};
    if (median(reaches) > kReachPerNoise * noise) break;
  }
  return best;
}

/// Gives each point a normal that points outward, and is otherwise rough.
void findNormals(std::vector<ScanPoint>& points, const Neighbours& neighbours, size_t count, bool keepOrientation,
                 const Monitor& monitor) {
  const bool given = areOriented(points, neighbours);
  std::vector<ScanPoint> smooth(points.size());
  neighbours.forEach(count, [&](size_t at, const Nearby& nearby) {
    const Vec3f normal =
        given && points[at].normal != Vec3f{} ? points[at].normal : planeThrough(points, nearby).normal;
    smooth[at] = ontoQuadric({points[at].place, normal}, points, nearby, given);
  });
  monitor.throwIfStopped();
  if (!given) {
    if (std::ranges::any_of(points, [](const ScanPoint& point) { return point.normal != Vec3f{}; }))
      monitor.note("its normals point to either side, so they were found again");
    orientOutward(smooth);
  }
  const bool turned = given && !keepOrientation && faceInward(smooth, Neighbours(smooth));
  if (turned)
    monitor.note(
        "its normals pointed inward, as a room's do, and were turned; if its air should be outside, use "
        "--keep-orientation");
  for (size_t at = 0; at < points.size(); ++at) points[at].normal = turned ? -smooth[at].normal : smooth[at].normal;
}

/// Returns the noise's deviation.
float smoothen(Scan& scan, bool keepOrientation, const Monitor& monitor) {
  std::vector<ScanPoint> smooth(scan.points.size());
  std::vector<uint8_t> outliers(smooth.size());
  const Neighbours neighbours(scan.points);
  const Smoothing smoothing = smoothingFor(scan.points, neighbours);
  findNormals(scan.points, neighbours, smoothing.neighbours, keepOrientation, monitor);
  monitor.progress("smoothing", 0.7);
  monitor.throwIfStopped();
  neighbours.forEach(smoothing.neighbours, [&](size_t at, const Nearby& nearby) {
    smooth[at] = ontoQuadric(scan.points[at], scan.points, nearby, true);
    const float moved = length(smooth[at].place - scan.points[at].place);
    const auto agreeing = std::ranges::count_if(std::span(nearby.indices).first(kFewestFitted), [&](uint32_t other) {
      return dot(scan.points[other].normal, smooth[at].normal) > 0.5F;
    });
    const bool aside = moved > std::max(kOutlierDeviations * smoothing.noise,
                                        kOutlierReach * std::sqrt(nearby.squared[kFewestFitted - 1]));
    outliers[at] = aside || static_cast<double>(agreeing) < kFewestAgreeing * kFewestFitted ? 1 : 0;
  });
  scan.points = std::move(smooth);
  scan.drop(outliers);
  return smoothing.noise;
}

class ScanField {
 public:
  explicit ScanField(std::span<const ScanPoint> points)
      : points_(points),
        neighbours_(points),
        areas_(areasOf(points, neighbours_)),
        winding_(splatsOf(points, areas_, 1), 0.0F) {}

  float spacing(double share) const { return std::sqrt(quantile(areas_, share)); }

  /// From 1 beside the points to 0 in a hole.
  float supportAt(const Vec3f& place) const { return supportOf(neighbours_.nearTo(place, 1)); }

  /// About a distance. `gradient` may be null.
  float valueAt(const Vec3f& place, Vec3f* gradient) const {
    const Nearby nearby = neighbours_.nearTo(place, kBlendedPoints);
    const float support = supportOf(nearby), away = std::sqrt(nearby.squared[0]);
    Vec3f normal;
    const float height = support > 0 ? heightOver(place, nearby, normal) : 0;
    if (gradient != nullptr) *gradient = normal * support;
    if (support == 1) return height;
    const float number = winding_.windingNumber(place), scale = 2 * away * (1 - support);
    for (int axis = 0; axis < 3 && gradient != nullptr; ++axis) {
      // The winding number is rough on a small scale, so its slope is taken over a wide step.
      const Vec3f step = cubeCorner(1 << axis).as<float>() * (away / 2);
      (*gradient)[axis] += (winding_.windingNumber(place - step) - winding_.windingNumber(place + step)) * scale / away;
    }
    return support * height + scale * std::clamp(0.5F - number, -0.5F, 0.5F);
  }

 private:
  float supportOf(const Nearby& nearby) const {
    const float spacings = std::sqrt(nearby.squared[0] / (areas_[nearby.indices[0]] + 1e-20F));
    return std::clamp((kUnsupportedBeyond - spacings) / (kUnsupportedBeyond - kSupportedWithin), 0.0F, 1.0F);
  }

  float heightOver(const Vec3f& place, const Nearby& nearby, Vec3f& normal) const {
    const Vec3f side = points_[nearby.indices[0]].normal;
    Vec3f offset;
    float total = 1e-20F, height = 0;
    for (size_t at = 0; at < nearby.count; ++at) {
      const ScanPoint& point = points_[nearby.indices[at]];
      const float weight = dot(point.normal, side) > 0 ? nearby.weightOf(at) : 0;
      normal += point.normal * weight;
      offset += (place - point.place) * weight;
      height += dot(place - point.place, point.normal) * weight;
      total += weight;
    }
    normal = normalised(normal);
    // A chord is square to the mean of its ends' normals, so this does not swell what is curved.
    return (height + dot(offset, normal)) / (2 * total);
  }

  std::span<const ScanPoint> points_;
  Neighbours neighbours_;
  std::vector<float> areas_;
  WindingTree winding_;
};

void noteHoles(const Mesh& mesh, const ScanField& field, const Monitor& monitor) {
  double probes = 0, unsupported = 0;
  for (size_t at = 0; at < mesh.vertices.size(); at += mesh.vertices.size() / kHoleProbes + 1) {
    ++probes;
    unsupported += field.supportAt(mesh.vertices[at].as<float>()) < 1 ? 1 : 0;
  }
  if (unsupported > kSheetShare * probes) {
    monitor.note("the scan is open on one side, so it was given a back");
  } else if (unsupported > kNotedHoleShare * probes) {
    monitor.note(fmt::format("closed holes, adding {:.3g}% to the area", 100 * unsupported / (probes - unsupported)));
  }
}

}  // namespace

ClosedMesh solidOfScan(const PointCloud& cloud, const ScanSettings& settings, const Monitor& monitor) {
  monitor.progress("smoothing", 0);
  Scan scan = thinned(cloud, settings.crop);
  monitor.throwIfStopped();
  dropStrays(scan);
  monitor.progress("smoothing", 0.3);
  const float noise = smoothen(scan, settings.keepOrientation, monitor);
  monitor.progress("smoothing", 1);
  if (scan.notFinite > 0) monitor.note(fmt::format("dropped {} points that are not finite", scan.notFinite));
  if (scan.outliers > 0)
    monitor.note(fmt::format("dropped {:.0f} outliers of {} points", scan.outliers, cloud.points.size()));
  monitor.note(fmt::format("smoothed noise of about {:.2g}", noise * scan.frame.scale()));

  const ScanField field(scan.points);
  Box3d bounds;
  for (const ScanPoint& point : scan.points) bounds.include(point.place.as<double>());
  const double side = largest(bounds.size());
  const double voxelSize = settings.resolution ? side / *settings.resolution
                                               : std::clamp<double>(kVoxelsPerSpacing * field.spacing(kDenserShare),
                                                                    side / kFinestScanGrid, side / kCoarsestScanGrid);
  const auto function = onEveryCore([&](const Vec3d& point, bool withGradient) {
    Vec3f gradient;
    const double value = field.valueAt(point.as<float>(), withGradient ? &gradient : nullptr);
    return Slope{value, gradient.as<double>()};
  });
  Mesh mesh =
      contour(function, {bounds.padded(kUnsupportedBeyond * field.spacing(0.9) + voxelSize), voxelSize}, monitor);
  mesh = withoutSpecks(mesh, kUnsupportedBeyond * field.spacing(0.5));
  noteHoles(mesh, field, monitor);
  for (Vec3d& vertex : mesh.vertices) vertex = scan.frame.toWorld(vertex);
  return {std::move(mesh)};
}

}  // namespace skewfield::geometry
