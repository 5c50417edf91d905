#pragma once

#include "core/volume/region.hpp"
#include "io/skf/bit_coder.hpp"

namespace skewfield::io {

/// Codes where a region's blocks lie and the kind of each voxel, which is below `kindCount`. When decoding,
/// `layout.lows` must already have its size.
void codeLayout(BitCoder& coder, RegionLayout& layout, size_t kindCount);

}  // namespace skewfield::io
