#include "kinds/radiance/fit/visual_hull.hpp"

#include "core/base/error.hpp"
#include "core/base/parallel.hpp"
#include "core/base/random.hpp"
#include "core/view/cross_box.hpp"

namespace skewfield {
namespace {

/// A sphere of this radius, in sides, holds a cell.
constexpr double kCellRadius = 0.87;
/// Enough to notice one pixel in ten thousand.
constexpr int kOutlineProbes = 100000;
constexpr int kTileSide = 4;
constexpr float kMinAlpha = 0.01F;

/// The share of the photos' content that lies along rays which miss the box.
double shareOutside(std::span<const Photo> photos, const Box3d& box) {
  Random random(0);
  double total = 0, outside = 0;
  for (int probe = 0; probe < kOutlineProbes; ++probe) {
    const Photo& photo = photos[probe % photos.size()];
    const auto x = static_cast<int>(random.bits() % photo.camera.width),
               y = static_cast<int>(random.bits() % photo.camera.height);
    if (!photo.knows(x, y)) continue;
    const auto [enter, leave] = crossBox(box, photo.camera.position, photo.camera.direction(x + 0.5, y + 0.5));
    total += Photo::alpha(photo.at(x, y));
    outside += enter < leave ? 0 : Photo::alpha(photo.at(x, y));
  }
  return total > 0 ? outside / total : 0;
}

}  // namespace

VisualHull::VisualHull(std::span<const Photo> photos) : photos_(photos), coverages_(photos.size()) {
  parallelFor(photos.size(), [&](size_t index) {
    const Photo& photo = photos[index];
    auto& [across, down, sums] = coverages_[index];
    across = (photo.camera.width - 1) / kTileSide + 2;
    down = (photo.camera.height - 1) / kTileSide + 2;
    sums.resize(static_cast<size_t>(across) * down);
    for (int y = 0; y < photo.camera.height; ++y) {
      for (int x = 0; x < photo.camera.width; ++x)
        sums[(y / kTileSide + 1) * across + x / kTileSide + 1] |=
            photo.at(x, y)[3] > kMinAlpha * Photo::kFull || !photo.knows(x, y) ? 1 : 0;
    }
    for (int at = across + 1; at < across * down; ++at) {
      if (at % across > 0) sums[at] += sums[at - 1] + sums[at - across] - sums[at - across - 1];
    }
  });
  if (std::ranges::all_of(coverages_, [](const Coverage& coverage) { return coverage.sums.back() == 0; }))
    throw Error("its photos are wholly transparent");
}

bool VisualHull::mayHold(const Vec3d& centre, double radius, double seenBy) const {
  size_t seen = 0;
  for (size_t index = 0; index < photos_.size(); ++index) {
    const Camera& camera = photos_[index].camera;
    const std::optional<Vec3d> spot = camera.project(centre);
    if (!spot || !(spot->x >= 0 && spot->y >= 0 && spot->x < camera.width && spot->y < camera.height)) continue;
    ++seen;
    const double pixelRadius = std::min(radius * camera.focalX / spot->z, 1e5);
    const Coverage& coverage = coverages_[index];
    const auto tile = [](double pixel, int tiles) {
      return std::clamp(static_cast<int>(pixel / kTileSide), 0, tiles - 1);
    };
    const int left = tile(spot->x - pixelRadius, coverage.across),
              right = tile(spot->x + pixelRadius + kTileSide, coverage.across);
    const int *top = &coverage.sums[static_cast<size_t>(tile(spot->y - pixelRadius, coverage.down)) * coverage.across],
              *bottom = &coverage.sums[static_cast<size_t>(tile(spot->y + pixelRadius + kTileSide, coverage.down)) *
                                       coverage.across];
    if (bottom[right] - bottom[left] == top[right] - top[left]) return false;
  }
  return seen >= std::max<size_t>(2, static_cast<size_t>(seenBy * static_cast<double>(photos_.size())));
}

Occupancy VisualHull::cellsOf(const Box3d& cube, int side, double seenBy) const {
  const double size = cube.size().x / side;
  Occupancy cells(side);
  parallelFor(side, [&](size_t z) {
    for (int at = 0; at < side * side; ++at) {
      const Vec3i cell{at % side, at / side, static_cast<int>(z)};
      if (mayHold(cube.low + (cell.as<double>() + Vec3d::all(0.5)) * size, kCellRadius * size, seenBy)) cells.add(cell);
    }
  });
  return cells;
}

Box3d VisualHull::boundsOf(const Box3d& cube, double seenBy) const {
  constexpr int kSide = 64;
  Box3d bounds = cube;
  for (int round = 0; round < 2 && !bounds.empty(); ++round) {
    const Box3d searched = Box3d{bounds.centre(), bounds.centre()}.padded(largest(bounds.size()) / 2);
    const double size = searched.size().x / kSide;
    bounds = {};
    cellsOf(searched, kSide, seenBy).forEach([&](const Vec3i& cell) {
      bounds.include(searched.low + cell.as<double>() * size);
      bounds.include(searched.low + (cell.as<double>() + Vec3d::all(1)) * size);
    });
  }
  return bounds;
}

std::optional<Box3d> VisualHull::boundsWithin(const Box3d& cube) const {
  constexpr double kMinClear = 0.02;     // Photos with less of their area clear outline nothing.
  constexpr double kMaxOutside = 0.002;  // So much of the outlines may be stray pixels.
  double filled = 0;
  for (const auto& [across, down, sums] : coverages_)
    filled += sums.back() / static_cast<double>((across - 1) * (down - 1));
  if (filled > (1 - kMinClear) * static_cast<double>(photos_.size())) return std::nullopt;
  // Space that few cameras see can hide behind the subject in all of them, and would fill with floaters. It is taken in
  // only if the photos cannot be explained without it.
  for (const double seenBy : {0.75, 0.5, kMinSeenBy}) {
    const Box3d bounds = boundsOf(cube, seenBy);
    if (!bounds.empty() && shareOutside(photos_, bounds) <= (seenBy > kMinSeenBy ? 0 : kMaxOutside)) return bounds;
  }
  return std::nullopt;
}

}  // namespace skewfield
