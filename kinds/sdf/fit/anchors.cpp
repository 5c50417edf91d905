#include "kinds/sdf/fit/anchors.hpp"

#include "core/base/parallel.hpp"

namespace skewfield {

std::vector<Vec3f> chooseAnchors(const Shape& shape, const Box3f& domain, size_t count) {
  constexpr int kCandidates = 4096;  // Points of the surface from which the anchors are picked.
  constexpr int kProbes = 2048;      // Points in space that judge them.
  Random random(0);
  std::vector<Vec3f> candidates = shape.landmarks(kCandidates);
  for (int at = 0; at < kCandidates; ++at) candidates.push_back(shape.spreadPoint(at, kCandidates, random).position);
  for (Vec3f& candidate : candidates)
    candidate = floorOf(candidate * kAnchorSteps + Vec3f::all(0.5F)).as<float>() / kAnchorSteps;
  struct Probe {
    Vec3f position, nearest;
    float excess;
  };
  // Anchors serve queries from outside, so this share of the probes are far away.
  constexpr float kFarShare = 0.3F;
  // The rest are drawn from the domain with this padding, and clamped to it, so that many land on its walls.
  constexpr float kWallPadding = 0.3F;
  // They are then moved this far outward.
  constexpr float kBeyondWall = 0.1F;
  std::vector<Probe> probes(kProbes);
  for (Probe& probe : probes) {
    const Vec3f far = domain.centre() + random.direction() * length(domain.size());
    const Vec3f wall = domain.clamp(random.inside(domain.padded(kWallPadding)));
    probe.position = random.uniform() < kFarShare ? far : wall + normalised(wall - domain.centre()) * kBeyondWall;
    probe.excess = std::numeric_limits<float>::max();
  }
  parallelFor(probes.size(), [&](size_t at) {
    probes[at].nearest = probes[at].position - fromNearest(candidates, probes[at].position);
  });
  // Each anchor is the true nearest point of the probe that the others serve worst.
  std::vector<Vec3f> anchors;
  while (anchors.size() < count) {
    anchors.push_back(std::ranges::max(probes, {}, &Probe::excess).nearest);
    for (Probe& probe : probes) {
      probe.excess =
          std::min(probe.excess, length(probe.position - anchors.back()) / length(probe.position - probe.nearest));
    }
  }
  return anchors;
}

}  // namespace skewfield
