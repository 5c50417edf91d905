#include "geometry/contacts.hpp"

#include "core/base/disjoint_sets.hpp"
#include "core/base/parallel.hpp"
#include "geometry/area_sampler.hpp"
#include "geometry/borders.hpp"

namespace skewfield::geometry {
namespace {

/// Parts count as touching within this share of the weld gap, which is about twice a standard fit's error.
constexpr float kTouchShare = 1.0F / 6;
/// A shaft and its bore with ten facets each may meet at this angle. Both sides of a gap must weld, or neither.
constexpr float kWeldCosine = -0.8F;
/// In weld gaps: just too high for the face itself to be found.
constexpr float kGapEndLift = 0.55F;
/// Rays that look for contacts, spread by area.
constexpr size_t kContactRays = 400000;
/// Each patch gets these too, so that a small one is not passed over.
constexpr size_t kContactRaysPerPatch = 16;
constexpr size_t kContactRaysPerTask = 4096;

}  // namespace

Contacts::Contacts(const std::vector<Patch>& patches, float weldGap) : weldGap_(weldGap), parts_(patches.size()) {
  if (patches.size() < 2) return;
  scene_.emplace(trianglesOf(patches));
  for (uint32_t patch = 0; patch < patches.size(); ++patch)
    patchOf_.insert(patchOf_.end(), patches[patch].triangles.size(), patch);

  DisjointSets parts(patches.size());
  const auto touching = touchingPairs(patches);
  anyOverlap_ = !touching.empty();
  for (const auto& pairs : {touching, Borders(patches).neighbours()}) {
    for (const auto& [one, other] : pairs) parts.unite(one, other);
  }
  for (uint32_t patch = 0; patch < parts_.size(); ++patch) parts_[patch] = parts.find(patch);
}

std::vector<std::pair<uint32_t, uint32_t>> Contacts::touchingPairs(const std::vector<Patch>& patches) const {
  const std::vector<Triangle>& triangles = scene_->triangles();
  const AreaSampler areas(triangles);
  std::vector<size_t> starts(kContactRays);
  for (size_t at = 0; at < kContactRays; ++at) starts[at] = areas.pick(static_cast<double>(at) / kContactRays);
  size_t first = 0;
  for (const Patch& patch : patches) {
    const size_t count = patch.triangles.size(), rays = std::min(count, kContactRaysPerPatch);
    for (size_t ray = 0; ray < rays; ++ray) starts.push_back(first + ray * count / rays);
    first += count;
  }
  std::vector<std::pair<uint32_t, uint32_t>> pairs(starts.size());
  parallelRuns(starts.size(), kContactRaysPerTask, [&](size_t begin, size_t end) {
    Random random(0, begin);
    for (size_t at = begin; at < end; ++at) {
      const Vec3f normal = triangles[starts[at]].normal();
      const auto hit = scene_->firstHit(triangles[starts[at]].randomPoint(random) + normal * kClearance, normal, 2);
      // A ray that meets the back of a face started inside its part.
      if (hit && (hit->distance < kTouchShare * weldGap_ || dot(triangles[hit->triangle].normal(), normal) > 0))
        pairs[at] = {patchOf_[starts[at]], patchOf_[hit->triangle]};
    }
  });
  std::erase_if(pairs, [](const auto& pair) { return pair.first == pair.second; });
  return pairs;
}

bool Contacts::isWelded(size_t triangle, const Vec3f& point, const Vec3f& normal) const {
  if (!scene_ || weldGap_ == 0) return false;
  if (looksAcrossWeld(triangle, point, normal)) return true;
  // The face that ends a welded gap looks along it, with one of its sides close by.
  const Vec3f inGap = point + normal * (kGapEndLift * weldGap_);
  const auto side = scene_->closest(inGap, weldGap_ / 2);
  if (!side) return false;
  const Vec3f sideNormal = scene_->triangles()[side->triangle].normal();
  return dot(inGap - side->point, sideNormal) >= -kWeldCosine * side->distance - kClearance &&
         looksAcrossWeld(side->triangle, side->point, sideNormal);
}

bool Contacts::looksAcrossWeld(size_t triangle, const Vec3f& point, const Vec3f& normal) const {
  const auto hit = scene_->firstHit(point + normal * kClearance, normal, weldGap_);
  return hit && mayWeld(triangle, hit->triangle) &&
         dot(scene_->triangles()[hit->triangle].normal(), normal) < kWeldCosine;
}

}  // namespace skewfield::geometry
