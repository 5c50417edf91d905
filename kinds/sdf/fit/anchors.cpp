#include "kinds/sdf/fit/anchors.hpp"

namespace skewfield {

std::vector<Vec3f> chooseAnchors(const Shape& shape) {
  constexpr int kCandidates = 8192, kProbes = 2048, kAnchors = 128;
  Random random(0);
  std::vector<Vec3f> candidates(kCandidates);
  for (int at = 0; at < kCandidates; ++at) {
    const Vec3f position = shape.surfacePoint((at + 0.5) / kCandidates, random).position;
    candidates[at] = floorOf(position * kAnchorSteps + Vec3f::all(0.5F)).as<float>() / kAnchorSteps;
  }
  struct Probe {
    Vec3f position, nearest;
    float excess;
  };
  // Anchors serve queries from outside, so some probes are far away and the rest lie just beyond the walls.
  constexpr float kFarShare = 0.3F, kWallPadding = 0.3F, kBeyondWall = 0.1F;
  const Box3f domain = shape.frame().domain();
  std::vector<Probe> probes(kProbes);
  for (Probe& probe : probes) {
    const Vec3f far = domain.centre() + random.direction() * length(domain.size());
    const Vec3f wall = domain.clamp(random.inside(domain.padded(kWallPadding)));
    probe.position = random.uniform() < kFarShare ? far : wall + normalised(wall - domain.centre()) * kBeyondWall;
    probe.nearest = probe.position - fromNearest(candidates, probe.position);
    probe.excess = std::numeric_limits<float>::max();
  }
  // Each anchor is the true nearest point of the probe that the others serve worst.
  std::vector<Vec3f> anchors;
  while (anchors.size() < kAnchors) {
    anchors.push_back(std::ranges::max(probes, {}, &Probe::excess).nearest);
    for (Probe& probe : probes) {
      probe.excess =
          std::min(probe.excess, length(probe.position - anchors.back()) / length(probe.position - probe.nearest));
    }
  }
  return anchors;
}

}  // namespace skewfield
