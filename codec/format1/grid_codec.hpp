#pragma once

#include "codec/format1/grid.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// Refuses a grid of more than `maxBlocks` before it takes their memory.
Format1Grid decodeVoxels(const GridHeader& header, std::string_view bytes, size_t maxBlocks = kMaxBlocks);

}  // namespace skewfield
