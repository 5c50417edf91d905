#pragma once

#include "core/view/depth_grid.hpp"
#include "core/view/photo.hpp"

namespace skewfield {

/// For each photo and colour, the logarithm of its gain over their mean, from surfaces that stereo has found in
/// several. They are all 0 unless they differ by more than a surface's shine and a lens's shading explain.
std::vector<Vec3d> exposuresOf(std::span<const Photo> photos, std::span<const DepthGrid> depths);

}  // namespace skewfield
