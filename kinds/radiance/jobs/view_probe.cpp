#include "kinds/radiance/jobs/view_probe.hpp"

#include "core/base/random.hpp"
#include "core/rays/drawing.hpp"

namespace skewfield {
namespace {

constexpr size_t kProbeRays = 2048;
constexpr int kAdjustingRounds = 16;
/// A tenth of a decibel.
constexpr double kWorthAdjusting = 0.977;

}  // namespace

double ViewProbe::trace(const Photo& photo, const PhotoCorrection& correction, uint64_t seed, PhotoAligner* aligner,
                        double typicalError) const {
  const Camera camera = correction.applied(photo.camera);
  Random random(seed);
  std::vector<std::pair<int, int>> pixels;
  std::vector<Ray> rays;
  for (size_t probe = 0; probe < std::min(kProbeRays, photo.texels.size()); ++probe) {
    const auto x = static_cast<int>(random.bits() % camera.width), y = static_cast<int>(random.bits() % camera.height);
    if (!photo.knows(x, y)) continue;
    pixels.emplace_back(x, y);
    rays.push_back(model_.frame.ray(camera.position, camera.direction(x + 0.5, y + 0.5)));
    rays.back().seed = static_cast<uint32_t>(random.bits());
  }
  std::vector<RayResult> results(rays.size());
  renderer_.trace(rays, results);
  const PhotoAligner::Scene scene{model_.frame, model_.orbit.distance, model_.cellSize(), typicalError};
  const Vec3f gain = correction.inverseGain() * (photo.peak / model_.peak);
  double sum = 0;
  for (size_t ray = 0; ray < rays.size(); ++ray) {
    const auto [x, y] = pixels[ray];
    const RayTarget target = targetOf(photo.at(x, y), gain, 1);
    sum += squaredError(results[ray], target);
    if (aligner != nullptr) aligner->add(photo, camera, {x, y, results[ray], target}, scene);
  }
  return sum / static_cast<double>(rays.size() + 1) + 1e-12;
}

double ViewProbe::errorOf(const Photo& photo) const { return trace(photo, {}, 0); }

std::optional<Photo> ViewProbe::adjusted(const Photo& photo) const {
  const double before = errorOf(photo);
  PhotoCorrection correction;
  PhotoAligner aligner;
  double error = before;
  for (int round = 1; round <= kAdjustingRounds; ++round) {
    error = trace(photo, correction, round, &aligner, error);
    aligner.step(correction, model_.orbit.distance, 1, 1.0 / round);
  }
  if (!(trace(photo, correction, 0) < kWorthAdjusting * before)) return std::nullopt;
  return correction.applied(photo);
}

}  // namespace skewfield
