#pragma once

#include "codec/bricks/brick_planes.hpp"

namespace skewfield {

/// What the encoder has of one channel of a brick, besides its cells.
struct ChannelPlaces {
  std::vector<int32_t> base;     ///< from fieldPlaces, or empty
  std::vector<uint16_t> places;  ///< where in its step each fitted voxel's value lies
};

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
