#include "kinds/radiance/jobs/depth_fusion.hpp"

#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/mesh/specks.hpp"
#include "geometry/contour/contour.hpp"
#include "geometry/smoothing.hpp"

namespace skewfield {
namespace {

/// Bounds the memory of a surface, at some 4 GB.
constexpr double kMostFusedVoxels = 1024;
/// A depth map's pixel at the middle of the box, in details.
constexpr double kPixelPerDetail = 0.8;
constexpr double kLargestDepthMap = 640;
/// In details. A view says nothing of what lies further than this behind its surface.
constexpr double kTruncation = 4;
/// A view of a surface edge on counts for this much of one that faces it.
constexpr float kLeastFacing = 0.15F;
/// All the views from which a point is hidden count together as this many that see it inside.
constexpr double kHiddenWeight = 0.5;
/// This share of the views must agree on that. A point that fewer have in their picture is empty.
constexpr double kFewestHiding = 0.15;
/// In details. Bumps that are narrower than this are the field's noise.
constexpr double kSmoothingReach = 3;
/// Where under this share of the views that see the best seen place have a point in their picture, the field is free to
/// paint the background there. So that is empty.
constexpr double kWellSeenShare = 0.25;
/// A view counts for less in this share of its picture at the edge, so that what is kept has a smooth border.
constexpr double kFadedRim = 0.3;
/// A loose part or a hollow is a floater if it is under this share of the box across.
constexpr double kFloaterShare = 0.04;
constexpr size_t kFusedPointsPerTask = 1024;
/// In voxels.
constexpr double kFusedDifferenceStep = 0.3;

/// How far one sight's rays go, over the part of its picture that shows a box.
class DepthMap {
 public:
  struct Reading {
    float behind;  ///< how far along the ray the point lies behind the surface
    float facing;  ///< the cosine between the ray and the surface's normal
    float within;  ///< from 0 at the edge of the sight's picture to 1 well inside it
  };

  DepthMap(const RadianceModel& model, const RayRenderer& renderer, const Sight& sight, const Box3d& box, double detail)
      : sight_(sight), right_(sight.right()), window_{{-sight.across, -sight.down, 0}, {sight.across, sight.down, 0}} {
    Box3d shown;
    bool allAhead = true;
    for (int corner = 0; corner < 8; ++corner) {
      const Vec3d seen = inView(box.low + box.size() * cubeCorner(corner).as<double>());
      allAhead = allAhead && seen.z > 0;
      shown.include({seen.x, seen.y, 0});
    }
    if (allAhead) window_ = {window_.clamp(shown.low), window_.clamp(shown.high)};
    const double distance = std::max(length(box.centre() - sight.position), largest(box.size()) / 2);
    pixel_ = std::max(kPixelPerDetail * detail / distance, largest(window_.size()) / kLargestDepthMap);
    width_ = static_cast<int>(window_.size().x / pixel_) + 1;
    height_ = static_cast<int>(window_.size().y / pixel_) + 1;
    trace(model, renderer, 2 * (distance + length(box.size())));
  }

  /// Nothing if the point is not in the picture.
  std::optional<Reading> at(const Vec3d& point, float truncation) const {
    const Vec3d seen = inView(point);
    const double x = (seen.x - window_.low.x) / pixel_, y = (seen.y - window_.low.y) / pixel_;
    if (!(seen.z > 0 && x >= 0 && y >= 0 && x < width_ - 1 && y < height_ - 1)) return std::nullopt;
    const auto left = static_cast<int>(x), top = static_cast<int>(y);
    const auto across = static_cast<float>(x - left), down = static_cast<float>(y - top),
               depth = static_cast<float>(seen.z);
    const double edge = 1 - std::max(std::abs(seen.x) / sight_.across, std::abs(seen.y) / sight_.down);
    Reading reading{.within = static_cast<float>(std::min(1.0, edge / kFadedRim))};
    for (int corner = 0; corner < 4; ++corner) {
      const Reading& own = pixels_[(top + corner / 2) * width_ + left + corner % 2];
      const float weight = (corner % 2 == 1 ? across : 1 - across) * (corner / 2 == 1 ? down : 1 - down);
      // Each is cut short first, so that an outline does not blend the depths on its two sides.
      const float limit = 2 * truncation / own.facing;
      reading.behind += weight * std::clamp(depth + own.behind, -limit, limit);
      reading.facing += weight * own.facing;
    }
    return reading;
  }

 private:
  /// The tangents across and up, and the distance.
  Vec3d inView(const Vec3d& point) const {
    const Vec3d offset = point - sight_.position;
    const double ahead = dot(offset, sight_.forward);
    return {dot(offset, right_) / ahead, dot(offset, sight_.up) / ahead, std::copysign(length(offset), ahead)};
  }

  void trace(const RadianceModel& model, const RayRenderer& renderer, double beyond) {
    std::vector<Ray> rays(static_cast<size_t>(width_) * height_);
    parallelFor(height_, [&](size_t y) {
      Random random(0, y);
      for (int x = 0; x < width_; ++x) {
        const Vec3d way = sight_.forward + right_ * (window_.low.x + x * pixel_) +
                          sight_.up * (window_.low.y + static_cast<double>(y) * pixel_);
        Ray& ray = rays[y * width_ + x] = model.frame.ray(sight_.position, normalised(way));
        // Otherwise the depths would come in steps, which the views of one side would share.
        ray.jitter = random.uniform();
      }
    });
    std::vector<RayResult> results(rays.size());
    renderer.trace(rays, results);
    // A ray ends at its first sample in the matter, and not at its edge. So did those that were fitted to the photos.
    pixels_.resize(rays.size());
    for (size_t at = 0; at < rays.size(); ++at) {
      const auto& [x, y, z] = results[at].hit;
      pixels_[at].behind =
          static_cast<float>(x < 0 ? -beyond : -length(model.frame.toWorld({x, y, z}) - sight_.position));
    }
    constexpr int kSlopeReach = 2;
    const auto depthAt = [&](int x, int y) {
      return pixels_[std::clamp(y, 0, height_ - 1) * width_ + std::clamp(x, 0, width_ - 1)].behind;
    };
    for (int y = 0; y < height_; ++y) {
      for (int x = 0; x < width_; ++x) {
        const float rise = std::hypot(depthAt(x + kSlopeReach, y) - depthAt(x - kSlopeReach, y),
                                      depthAt(x, y + kSlopeReach) - depthAt(x, y - kSlopeReach));
        const float slope = rise / (2 * kSlopeReach * static_cast<float>(pixel_) * depthAt(x, y));
        pixels_[y * width_ + x].facing = std::max(kLeastFacing, 1 / std::hypot(1.0F, slope));
      }
    }
  }

  Sight sight_;
  Vec3d right_;
  Box3d window_;  ///< of tangents
  double pixel_;
  int width_, height_;
  std::vector<Reading> pixels_;  ///< each for the camera's own place
};

double mostViewsWithin(const Box3d& box, std::span<const DepthMap> maps) {
  constexpr size_t kViewProbes = 1000;
  Random random(0);
  double most = 1;
  for (size_t probe = 0; probe < kViewProbes; ++probe) {
    const Vec3d point = box.low + box.size() * random.inside({{}, Vec3f::all(1)}).as<double>();
    double views = 0;
    for (const DepthMap& map : maps) views += map.at(point, 0).value_or(DepthMap::Reading{}).within;
    most = std::max(most, views);
  }
  return most;
}

}  // namespace

Mesh fusedSurface(const RadianceModel& model, std::span<const Sight> sights, const Box3d& box, double voxelSize,
                  const Backend& backend, const Monitor& monitor) {
  const double across = largest(box.size()) / voxelSize;
  if (!(across >= 1 && across <= kMostFusedVoxels * 1.0001))
    throw Error("voxels of size {:g} make it {:.3g} voxels across; for a surface that must be 1 to {}", voxelSize,
                across, kMostFusedVoxels);
  // The finest thing that both the field and the voxels can show.
  const double detail = std::max(model.cellSize(), voxelSize);
  const auto renderer = model.renderer(backend);
  std::vector<DepthMap> maps;
  for (const Sight& sight : sights) {
    monitor.progress("baking", static_cast<double>(maps.size()) / static_cast<double>(sights.size()));
    monitor.throwIfStopped();
    maps.emplace_back(model, *renderer, sight, box, detail);
  }
  monitor.progress("baking", 1);
  const auto truncation = static_cast<float>(kTruncation * detail);
  const double hiddenWeight = kHiddenWeight / static_cast<double>(maps.size()),
               emptyWeight = kHiddenWeight * kFewestHiding;
  const double fewestViews = kWellSeenShare * mostViewsWithin(box, maps);
  const auto distanceAt = [&](const Vec3d& point) {
    double sum = emptyWeight, total = emptyWeight, views = 0;
    for (const DepthMap& map : maps) {
      const auto reading = map.at(point, truncation);
      if (!reading) continue;
      views += reading->within;
      const float depth = reading->behind * reading->facing / truncation, known = std::clamp(2 - 2 * depth, 0.0F, 1.0F);
      sum -= known * reading->facing * std::max(depth, -1.0F) + (1 - known) * hiddenWeight;
      total += known * reading->facing + (1 - known) * hiddenWeight;
    }
    return truncation * std::max(sum / total, 1 - views / fewestViews);
  };
  const auto distances = [&](std::span<const Vec3d> points, std::span<double> values) {
    parallelRuns(points.size(), kFusedPointsPerTask, [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) values[at] = distanceAt(points[at]);
    });
  };
  Mesh mesh =
      geometry::contour(withDifferences(distances, box, kFusedDifferenceStep * voxelSize), {box, voxelSize}, monitor);
  mesh = withoutSpecks(mesh, kFloaterShare * largest(box.size()));
  if (mesh.faces.empty()) throw Error("nothing in the region to bake is opaque, so it has no surface; bake it to .vdb");
  geometry::smoothKeepingCreases(mesh, kSmoothingReach * detail / voxelSize, box);
  return mesh;
}

}  // namespace skewfield
