#pragma once
// Where a brick's blocks lie, and the tags that no channel codes.

#include "codec/bricks/brick_head.hpp"

namespace skewfield {

/// The layout has all of its tags or none.
std::string encodeLayout(const BrickHead& head, RegionLayout layout);
RegionLayout decodeLayout(const BrickHead& head, const Vec3i& key, ByteReader& reader, bool tags);

}  // namespace skewfield
