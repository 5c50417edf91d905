#pragma once

#include "core/rays/occupancy.hpp"
#include "core/view/photo.hpp"

namespace skewfield {

/// The space that no photo's alpha shows to be clear (Laurentini, 1994). The photos must outlive it.
class VisualHull {
 public:
  static constexpr double kMinSeenBy = 0.25;

  explicit VisualHull(std::span<const Photo> photos);

  /// The cells of a cube that this share of the cameras see, and none sees through.
  Occupancy cellsOf(const Box3d& cube, int side, double seenBy = kMinSeenBy) const;
  /// Nothing if the photos have no alpha, or if what they show reaches beyond the cube.
  std::optional<Box3d> boundsWithin(const Box3d& cube) const;

 private:
  /// A summed-area table over tiles, of those with anything in them.
  struct Coverage {
    int across, down;
    std::vector<int> sums;
  };

  bool mayHold(const Vec3d& centre, double radius, double seenBy) const;
  Box3d boundsOf(const Box3d& cube, double seenBy) const;

  std::span<const Photo> photos_;
  std::vector<Coverage> coverages_;
};

}  // namespace skewfield
