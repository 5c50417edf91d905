#pragma once
// A photo with an EXIF turn has two sets of pixels. COLMAP's cameras describe the stored ones, and those of some other
// programs the upright ones.

#include "io/camera/capture.hpp"

namespace skewfield::io {

/// Whether a photo of this size can be the camera's, resized.
bool hasShapeOf(const Camera& camera, int width, int height);

/// The camera of the upright pixels, from that of the stored ones.
Camera turnedUpright(Camera camera, int orientation);

/// Settles which each shot's camera describes: by the photo's shape, or else as the others do, or else by which way
/// the photos agree. `asUpright` has each shot's view as it would be if it described the upright pixels.
void settleTurns(std::span<Capture::Shot> shots, std::span<const View> asUpright, const Monitor& monitor);

}  // namespace skewfield::io
