#pragma once

#include "codec/voxels/packed_grid.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// A grid's voxels, without its header. Nothing for a grid that has none.
std::string encodeVoxels(const PackedGrid& grid);
/// Refuses a grid of more than `maxBlocks` before it takes their memory.
PackedGrid decodeVoxels(const GridHeader& header, std::string_view bytes, size_t maxBlocks = kMaxBlocks);

/// All of a grid's voxels but its regions.
void putGridHead(ByteWriter& writer, const PackedGrid& grid);
PackedGrid getGridHead(ByteReader& reader, const GridHeader& header, size_t maxBlocks);

}  // namespace skewfield
