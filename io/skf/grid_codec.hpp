#pragma once

#include "core/volume/grid_fitter.hpp"

namespace skewfield::io {

/// A grid's voxels, without its header. Nothing for a grid that has none.
std::string encodeVoxels(const PackedGrid& grid);
/// Refuses a grid of more than `mostBlocks` before it takes their memory.
PackedGrid decodeVoxels(const GridHeader& header, std::string_view bytes, size_t mostBlocks = kMostBlocks);

ChannelSizes channelSizes();

}  // namespace skewfield::io
