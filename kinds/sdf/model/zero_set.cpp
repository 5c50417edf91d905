#include "kinds/sdf/model/zero_set.hpp"

#include <numeric>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr int kNewtonSteps = 10;
/// A few times what single precision can tell in the unit cube.
constexpr float kOnSurface = 1e-6F;
constexpr size_t kCubesPerTask = 512;
/// In sides: half of a cube's diagonal, with a third to spare for a field that overstates the distance.
constexpr float kCubeReach = 1.15F;
/// Sphere tracing steps this share of the distance.
constexpr float kFarStride = 0.7F;
/// It steps less close to the surface, where it could jump a thin wall.
constexpr float kNearStride = 0.5F;
/// This is close.
constexpr float kNearSurface = 0.01F;
/// Thinner than any wall that a fit keeps. It also bounds the steps of a ray that grazes a plane.
constexpr float kShortestStride = 5e-5F;

/// A ray's progress. Until it has crossed, only `near` is known.
struct March {
  size_t ray = 0;
  float near = 0, far = 0, nearValue = 0, farValue = 0;
  bool crossed = false;

  float next() const {
    const float distance = std::abs(nearValue);
    return crossed ? (near + far) / 2
                   : near + std::max(kShortestStride, distance * (distance < kNearSurface ? kNearStride : kFarStride));
  }
};

std::vector<Vec3f> childrenNearZero(const Sdf& sdf, std::span<const Vec3f> centres, float side) {
  std::vector<Vec3f> children, kept;
  for (const Vec3f& centre : centres) {
    for (int corner = 0; corner < 8; ++corner)
      children.push_back(centre + (cubeCorner(corner).as<float>() - Vec3f::all(0.5F)) * side);
  }
  std::vector<float> distances(children.size());
  sdf.unitDistances(children, distances);
  for (size_t at = 0; at < children.size(); ++at) {
    if (std::abs(distances[at]) < kCubeReach * side) kept.push_back(children[at]);
  }
  return kept;
}

}  // namespace

std::vector<Landing> landOnSurface(const Sdf& sdf, std::span<const Vec3f> points, float longestStep) {
  std::vector<Landing> landings(points.size());
  std::vector<Vec3f> places(points.begin(), points.end()), gradients(points.size());
  std::vector<float> values(points.size());
  std::vector<size_t> owners(points.size());
  std::iota(owners.begin(), owners.end(), 0);
  for (int step = 0; step < kNewtonSteps && !places.empty(); ++step) {
    sdf.unitDistances(places, std::span(values).first(places.size()), std::span(gradients).first(places.size()));
    size_t kept = 0;
    for (size_t at = 0; at < places.size(); ++at) {
      const float way = values[at] / length(gradients[at]);
      if (!std::isfinite(way)) continue;
      const Vec3f normal = normalised(gradients[at]),
                  place = places[at] - normal * std::clamp(way, -longestStep, longestStep);
      landings[owners[at]] = {place, normal, std::abs(way) < kOnSurface};
      if (std::abs(way) < kOnSurface) continue;
      owners[kept] = owners[at];
      places[kept++] = place;
    }
    places.resize(kept);
  }
  return landings;
}

std::vector<Vec3f> pointsAllOver(const Sdf& sdf, float spacing) {
  std::vector<Vec3f> centres{Vec3f::all(0.5F)}, points;
  float side = 1;
  while (side > spacing) centres = childrenNearZero(sdf, centres, side /= 2);
  std::vector<Landing> landings(centres.size());
  parallelRuns(centres.size(), kCubesPerTask, [&](size_t begin, size_t end) {
    std::ranges::copy(landOnSurface(sdf, std::span(centres).subspan(begin, end - begin), side), &landings[begin]);
  });
  for (size_t at = 0; at < centres.size(); ++at) {
    if (landings[at].arrived && length(landings[at].position - centres[at]) < side)
      points.push_back(landings[at].position);
  }
  return points;
}

std::vector<float> firstCrossings(const Sdf& sdf, std::span<const RaySpan> rays) {
  std::vector<float> crossings(rays.size(), INFINITY), values(rays.size());
  std::vector<Vec3f> tips(rays.size());
  std::ranges::transform(rays, tips.begin(), &RaySpan::origin);
  sdf.unitDistances(tips, values);
  std::vector<March> live;
  for (size_t ray = 0; ray < rays.size(); ++ray) {
    if (rays[ray].length > 0) live.push_back({.ray = ray, .nearValue = values[ray]});
  }
  while (!live.empty()) {
    tips.clear();
    for (const March& march : live) tips.push_back(rays[march.ray].origin + rays[march.ray].direction * march.next());
    sdf.unitDistances(tips, std::span(values).first(tips.size()));
    size_t kept = 0;
    for (size_t at = 0; at < live.size(); ++at) {
      March march = live[at];
      const bool past = (values[at] < 0) != (march.nearValue < 0);
      (past ? march.far : march.near) = march.next();
      (past ? march.farValue : march.nearValue) = values[at];
      march.crossed = march.crossed || past;
      if (march.crossed && march.far - march.near < kShortestStride) {
        crossings[march.ray] = std::lerp(march.near, march.far, march.nearValue / (march.nearValue - march.farValue));
      } else if (march.near < rays[march.ray].length || march.crossed) {
        live[kept++] = march;
      }
    }
    live.resize(kept);
  }
  return crossings;
}

}  // namespace skewfield
