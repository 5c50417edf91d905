#pragma once
// Whether photos show one scene from their cameras. It tells which reading of a camera file is the right one.

#include "core/view/photo.hpp"

namespace skewfield {

/// Photos of about this many pixels a side are enough, and forgive small errors in their poses.
constexpr int kAgreementSide = 64;

/// From 0, if each textured patch of the photo is found at some depth in the photos taken nearest to it, to 1.
double disagreement(std::span<const Photo> photos, size_t index);
/// The mean over some of the photos.
double disagreement(std::span<const Photo> photos);

}  // namespace skewfield
