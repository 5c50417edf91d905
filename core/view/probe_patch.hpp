#pragma once

#include "core/view/photo.hpp"

namespace skewfield {

/// Blended from the four pixels round a place.
inline Vec3f colourNear(const Photo& photo, double x, double y) {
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

/// A few pixels of a photo, to be looked for in others.
struct ProbePatch {
  static constexpr int kPixels = 9;
  static constexpr double kSpacing = 2;

  std::array<Vec3d, kPixels> directions;
  std::array<Vec3f, kPixels> colours;
  double contrast = 0;  ///< the misfit of a flat patch of its mean colour; zero if it is masked

  ProbePatch(const Photo& photo, double x, double y) {
    Vec3f mean;
    for (int at = 0; at < kPixels; ++at) {
      const auto [down, across] = std::div(at, 3);
      const double u = x + (across - 1) * kSpacing, v = y + (down - 1) * kSpacing;
      directions[at] = photo.camera.direction(u, v);
      mean += (colours[at] = colourNear(photo, u, v)) / kPixels;
    }
    if (!photo.knows(static_cast<int>(x), static_cast<int>(y))) return;
    for (const Vec3f& colour : colours) contrast += length(colour - mean);
  }

  /// At most the contrast, which is also the misfit where the other photo does not show it. The other's colours are
  /// first brought to this one's brightness, by a factor of up to `mostGain`.
  double misfit(const Vec3d& origin, double depth, const Photo& other, float mostGain = 1) const {
    std::array<Vec3f, kPixels> theirs;
    float own = 0, brightness = 1e-9F;
    for (int at = 0; at < kPixels; ++at) {
      const std::optional<Vec3d> seen = other.camera.project(origin + directions[at] * depth);
      if (!seen || !(seen->x > 0 && seen->y > 0 && seen->x < other.camera.width && seen->y < other.camera.height))
        return contrast;
      theirs[at] = colourNear(other, seen->x, seen->y);
      own += colours[at].x + colours[at].y + colours[at].z;
      brightness += theirs[at].x + theirs[at].y + theirs[at].z;
    }
    const float gain = std::clamp(own / brightness, 1 / mostGain, mostGain);
    double sum = 0;
    for (int at = 0; at < kPixels; ++at) sum += length(theirs[at] * gain - colours[at]);
    return std::min(sum, contrast);
  }
};

}  // namespace skewfield
