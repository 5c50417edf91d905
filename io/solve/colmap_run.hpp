#pragma once

#include <span>

#include "core/base/monitor.hpp"
#include "io/camera/camera_file.hpp"

namespace skewfield::io {

/// Throws, with the way to install it, unless COLMAP runs.
void requireColmap(const Monitor& monitor);

/// The cameras of the upright photos that COLMAP can place together. It works in `scratch`, which must be empty.
std::vector<View> placePhotos(std::span<const Path> photos, const Path& scratch, const Monitor& monitor);

}  // namespace skewfield::io
