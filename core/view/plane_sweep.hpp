#pragma once

#include "core/view/depth_grid.hpp"
#include "core/view/photo.hpp"

namespace skewfield {

/// For each photo, the depths of its smooth surfaces, where patches match those of its neighbours by normalised
/// cross-correlation. The subject is about `distance` away. Of very many photos only some get any.
std::vector<DepthGrid> sweepDepths(std::span<const Photo> photos, double distance);

/// The share of themselves to which those depths are good.
float depthErrorOf(std::span<const Photo> photos);

}  // namespace skewfield
