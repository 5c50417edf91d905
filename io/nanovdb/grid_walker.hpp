#pragma once

#include "io/nanovdb/layout.hpp"

namespace skewfield::io::nano {

/// A grid's transform and voxels, with every offset and any checksum verified.
VoxelGrid readGrid(std::string_view bytes, const Layout& layout);

/// Throws unless it is true.
void requireSound(bool sound);

}  // namespace skewfield::io::nano
