#pragma once
// Mends what is wrong with a capture's cameras before they are used.

#include "io/camera/capture.hpp"

namespace skewfield {

using Shots = std::vector<io::Capture::Shot>;

/// A way in which a file's matrices may differ from NeRF's.
struct PoseConvention {
  bool openCvAxes = false, inverted = false;

  /// Gives the shot its true pose.
  void mend(io::Capture::Shot& shot) const;
  /// The same for the photo that was read from a shot that is not mended yet.
  void mend(const io::Capture::Shot& shot, Photo& photo) const;
};

/// NeRF's own, unless another costs under `clearShare` of it; a note then names that one.
PoseConvention findConvention(std::span<const io::Capture::Shot> shots, std::vector<Photo> thumbnails,
                              const std::function<double(std::span<const Photo>)>& costOf, double clearShare,
                              const Monitor& monitor);

/// Drops and names photos that are wholly masked, and those whose cameras stand far from all the others.
void leaveOutStrays(Shots& shots, std::vector<Photo>& photos, const Monitor& monitor);

}  // namespace skewfield
