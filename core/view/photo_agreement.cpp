#include "core/view/photo_agreement.hpp"

#include <numeric>

#include "core/base/parallel.hpp"
#include "core/view/probe_patch.hpp"

namespace skewfield {
namespace {

constexpr size_t kAgreementNeighbours = 2;  ///< Views further off share too little.
constexpr size_t kPhotosProbed = 12;        ///< A wrong convention shows in a few.
constexpr int kProbesAcross = 12;
/// Depths are even in their inverse, about a pixel apart, from this share of the cameras' distance to the horizon.
constexpr int kDepthsTried = 128;
constexpr double kNearestDepth = 0.7;

}  // namespace

double disagreement(std::span<const Photo> photos, size_t index) {
  const Photo& photo = photos[index];
  const Camera& camera = photo.camera;
  std::vector<std::pair<double, const Photo*>> others;
  for (const Photo& other : photos) {
    if (const double apart = length(other.camera.position - camera.position); apart > 0)
      others.emplace_back(apart, &other);
  }
  if (others.empty()) return 1;
  std::ranges::sort(others);
  others.resize(std::min(others.size(), kAgreementNeighbours));
  double misfit = 0, most = 0;
  for (int probe = 0; probe < kProbesAcross * kProbesAcross; ++probe) {
    const auto [row, column] = std::div(probe, kProbesAcross);
    const ProbePatch patch(photo, (column + 1.0) * camera.width / (kProbesAcross + 1),
                           (row + 1.0) * camera.height / (kProbesAcross + 1));
    const double worst = patch.contrast * static_cast<double>(others.size());
    double best = worst;
    for (int step = 0; step < kDepthsTried; ++step) {
      const double depth = kNearestDepth * others.back().first * kDepthsTried / (step + 0.5);
      double sum = 0;
      for (const auto& [apart, other] : others) sum += patch.misfit(camera.position, depth, *other);
      best = std::min(best, sum);
    }
    misfit += best;
    most += worst;
  }
  return most > 0 ? misfit / most : 1;
}

double disagreement(std::span<const Photo> photos) {
  std::vector<double> each(std::min(photos.size(), kPhotosProbed));
  parallelFor(each.size(), [&](size_t at) { each[at] = disagreement(photos, at * photos.size() / each.size()); });
  return std::accumulate(each.begin(), each.end(), 0.0) / static_cast<double>(each.size());
}

}  // namespace skewfield
