#pragma once

#include "kinds/volume/model/brick_layers.hpp"
#include "runtime/sampler.hpp"

namespace skewfield {

/// It holds about a hundred million float voxels.
constexpr size_t kBrickCacheBytes = size_t{400} << 20;

/// Interpolates a decoded grid.
std::unique_ptr<SpatialSampler> gridSampler(VoxelGrid grid);
/// Decodes bricks as points come to them, into a cache that all threads share: its file's, or else one of `cacheBytes`.
std::unique_ptr<SpatialSampler> brickSampler(BrickLayers grid, size_t cacheBytes = kBrickCacheBytes);

}  // namespace skewfield
