#pragma once
// The entries of a directory of grids, for one frame or a run of them.

#include "codec/entropy/compression.hpp"
#include "core/file/bytes.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

constexpr size_t kMaxDirectoryBytes = size_t{1} << 26;  ///< Bounds what a small file can make us unpack.
constexpr size_t kMaxGrids = 65536;                     ///< Far more than any solver writes in a frame.
constexpr size_t kMaxChunkFrames = 64;                  ///< A fit holds a whole chunk in memory.

void putMetadata(ByteWriter& writer, const std::vector<Attribute>& metadata);
std::vector<Attribute> getMetadata(ByteReader& reader);
void putHeader(ByteWriter& writer, const GridHeader& header);
GridHeader getHeader(ByteReader& reader);
/// Throws if a reader would refuse it as too large.
std::string compressedDirectory(const ByteWriter& directory, size_t grids);

}  // namespace skewfield
