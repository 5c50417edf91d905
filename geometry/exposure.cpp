#include "geometry/exposure.hpp"

#include <algorithm>
#include <atomic>

#include "core/base/parallel.hpp"
#include "geometry/area_sampler.hpp"
#include "geometry/triangle_scene.hpp"

namespace skewfield::geometry {
namespace {

/// A face is cut until its pieces are small enough not to hide a crossing, and further where its corners disagree.
constexpr float kLargestPiece = 1.0F / 48, kSmallestPiece = 1.0F / 1024;
/// Pieces with less area than this are judged by their centre alone.
constexpr float kSmallestArea = kSmallestPiece * kSmallestPiece / 8;
/// A winding number under this is clearly outside.
constexpr float kClearlyOutside = 0.25F;
/// A corner is probed this share of the way to the centre, off the edges that it shares.
constexpr float kCornerInset = 0.05F;
constexpr size_t kFacesPerTask = 256;
constexpr size_t kSpotChecks = 16384;

enum class Exposure : uint8_t { Outward, Inward, Buried, Bare };

Exposure exposureAt(const Vec3f& point, const Vec3f& normal, const WindingTree& solid) {
  const float front = solid.windingNumber(point + normal * kClearance);
  // Behind a face the number is one higher, so a clear front settles it.
  if (std::abs(front) < kClearlyOutside) return Exposure::Outward;
  const bool behind = solid.contains(point - normal * kClearance);
  if (WindingTree::isInside(front)) return behind ? Exposure::Buried : Exposure::Inward;
  return behind ? Exposure::Outward : Exposure::Bare;
}

/// Checks points spread by area, and the small parts that those could miss.
bool looksAllOutward(const std::vector<Patch>& patches, const std::vector<Triangle>& triangles,
                     const WindingTree& solid) {
  const AreaSampler sampler(triangles);
  std::atomic<bool> outward = true;
  parallelRuns(kSpotChecks + patches.size(), kFacesPerTask, [&](size_t begin, size_t end) {
    Random random(0, begin);
    for (size_t at = begin; at < end && outward; ++at) {
      const Triangle& triangle = at < kSpotChecks ? triangles[sampler.pick(static_cast<double>(at) / kSpotChecks)]
                                                  : patches[at - kSpotChecks].triangles[0];
      if (exposureAt(triangle.randomPoint(random), triangle.normal(), solid) != Exposure::Outward) outward = false;
    }
  });
  return outward;
}

struct Piece {
  Triangle triangle;
  Exposure exposure;
};

/// Appends the triangle in pieces of one exposure each; whole, if they all agree.
void cutUp(Triangle triangle, const Vec3f& normal, const WindingTree& solid, std::vector<Piece>& pieces) {
  while (length(triangle.b - triangle.a) < std::max(length(triangle.c - triangle.b), length(triangle.a - triangle.c))) {
    triangle = {triangle.b, triangle.c, triangle.a};
  }
  const float longest = length(triangle.b - triangle.a);
  const bool small = longest < 2 * kSmallestPiece || triangle.area() < kSmallestArea;
  if (small || longest < kLargestPiece) {
    const Vec3f centre = triangle.centroid();
    const Exposure exposure = exposureAt(centre, normal, solid);
    const auto agrees = [&](const Vec3f& corner) {
      return exposureAt(corner + (centre - corner) * kCornerInset, normal, solid) == exposure;
    };
    if (small || (agrees(triangle.a) && agrees(triangle.b) && agrees(triangle.c))) {
      return pieces.push_back({triangle, exposure});
    }
  }
  const size_t first = pieces.size();
  const Vec3f middle = (triangle.a + triangle.b) / 2;
  cutUp({triangle.a, middle, triangle.c}, normal, solid, pieces);
  cutUp({middle, triangle.b, triangle.c}, normal, solid, pieces);
  if (pieces.size() == first + 2 && pieces[first].exposure == pieces.back().exposure) {
    pieces.pop_back();
    pieces.back().triangle = triangle;
  }
}

}  // namespace

ExposedFaces findExposedFaces(const std::vector<Patch>& patches, const WindingTree& solid) {
  std::vector<Triangle> triangles = trianglesOf(patches);
  if (triangles.empty() || looksAllOutward(patches, triangles, solid)) return {.boundary = std::move(triangles)};

  const size_t grain = std::clamp<size_t>(triangles.size() / 64, 1, kFacesPerTask);
  std::vector<std::vector<Piece>> runs((triangles.size() + grain - 1) / grain);
  parallelRuns(triangles.size(), grain, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) cutUp(triangles[at], triangles[at].normal(), solid, runs[begin / grain]);
  });
  ExposedFaces faces;
  for (const std::vector<Piece>& run : runs) {
    for (const auto& [triangle, exposure] : run) {
      if (exposure == Exposure::Buried) {
        faces.buriedArea += triangle.area();
      } else if (triangle.area() > 0) {
        (exposure == Exposure::Bare ? faces.bare : faces.boundary)
            .push_back(exposure == Exposure::Inward ? triangle.flipped() : triangle);
      }
    }
  }
  return faces;
}

}  // namespace skewfield::geometry
