#include "core/view/photo_agreement.hpp"

#include <numeric>

#include "core/base/parallel.hpp"

namespace skewfield {
namespace {

constexpr size_t kAgreementNeighbours = 2, kPhotosProbed = 12;
constexpr int kProbesAcross = 12, kPatchPixels = 9;
constexpr double kPatchSpacing = 2;
/// Depths are even in their inverse, about a pixel apart, from this share of the cameras' distance to the horizon.
constexpr int kDepthsTried = 128;
constexpr double kNearestDepth = 0.7;

/// Blended from the four pixels round a place.
Vec3f colourNear(const Photo& photo, double x, double y) {
  const Camera& camera = photo.camera;
  x = std::clamp(x - 0.5, 0.0, camera.width - 1.0);
  y = std::clamp(y - 0.5, 0.0, camera.height - 1.0);
  const auto left = static_cast<int>(x), top = static_cast<int>(y);
  const auto across = static_cast<float>(x - left), down = static_cast<float>(y - top);
  const auto alongRow = [&](int row) {
    return photo.colour(photo.at(left, row)) * (1 - across) +
           photo.colour(photo.at(std::min(left + 1, camera.width - 1), row)) * across;
  };
  return alongRow(top) * (1 - down) + alongRow(std::min(top + 1, camera.height - 1)) * down;
}

struct ProbePatch {
  std::array<Vec3d, kPatchPixels> directions;
  std::array<Vec3f, kPatchPixels> colours;
  double contrast = 0;  ///< the misfit of a flat patch of its mean colour

  ProbePatch(const Photo& photo, double x, double y) {
    Vec3f mean;
    for (int at = 0; at < kPatchPixels; ++at) {
      const auto [down, across] = std::div(at, 3);
      const double u = x + (across - 1) * kPatchSpacing, v = y + (down - 1) * kPatchSpacing;
      directions[at] = photo.camera.direction(u, v);
      mean += (colours[at] = colourNear(photo, u, v)) / kPatchPixels;
    }
    for (const Vec3f& colour : colours) contrast += length(colour - mean);
  }

  /// At most the contrast, which is also the misfit where the other photo does not show it.
  double misfit(const Vec3d& origin, double depth, const Photo& other) const {
    double sum = 0;
    for (int at = 0; at < kPatchPixels && sum < contrast; ++at) {
      const std::optional<Vec3d> seen = other.camera.project(origin + directions[at] * depth);
      if (!seen || !(seen->x > 0 && seen->y > 0 && seen->x < other.camera.width && seen->y < other.camera.height))
        return contrast;
      sum += length(colourNear(other, seen->x, seen->y) - colours[at]);
    }
    return std::min(sum, contrast);
  }
};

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
