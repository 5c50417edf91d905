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

  /// At most the contrast, which is also the misfit where the other photo does not show it.
  double misfit(const Vec3d& origin, double depth, const Photo& other) const {
    double sum = 0;
    for (int at = 0; at < kPixels && sum < contrast; ++at) {
      const std::optional<Vec3d> seen = other.camera.project(origin + directions[at] * depth);
      if (!seen || !(seen->x > 0 && seen->y > 0 && seen->x < other.camera.width && seen->y < other.camera.height))
        return contrast;
      sum += length(colourNear(other, seen->x, seen->y) - colours[at]);
    }
    return std::min(sum, contrast);
  }
};

}  // namespace skewfield
