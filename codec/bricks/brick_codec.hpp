#pragma once

#include "codec/bricks/brick_planes.hpp"

namespace skewfield {

/// Where in its step the value of each fitted voxel of one channel lies.
using ChannelPlaces = std::vector<uint16_t>;

/// The brick's blocks and the tags that the network does not code.
std::string encodeBrickLayout(const BrickHead& head, const RegionLayout& layout);
std::string encodeBrick(const BrickHead& head, const BrickSymbols& symbols, std::string_view literals,
                        std::span<const ChannelPlaces> channels, const GuideBricks& guides);

struct DecodedBrick {
  BrickSymbols symbols;
  std::vector<VoxelBlock> blocks;  ///< if they were asked for
};

/// A brick that only guides another needs no `values`, which saves a third of the time.
DecodedBrick decodeBrick(const BrickHead& head, const Vec3i& key, std::string_view bytes, const GuideBricks& guides,
                         bool values);

}  // namespace skewfield
