#pragma once
// What a grid keeps exactly, in every format.

#include "codec/voxels/region.hpp"
#include "core/file/bytes.hpp"
#include "core/voxels/value_survey.hpp"

namespace skewfield {

struct PaletteEntry {
  bool active = false;
  Value value;
};

/// All of a grid but its blocks.
struct GridHead {
  GridHeader header;
  std::vector<VoxelTile> tiles;
  std::vector<PaletteEntry> palette;
  std::vector<Range> ranges;  ///< per component, if any voxel is fitted
};

/// The header is stored elsewhere, in a directory.
void putGridHead(ByteWriter& writer, const GridHead& grid);
GridHead getGridHead(ByteReader& reader, const GridHeader& header, size_t maxBlocks);

/// How many of a layout's voxels have a literal tag.
size_t literalCount(const RegionLayout& layout);
/// Makes the layout's blocks, with every voxel but the fitted ones, which are left at the background. `literals` has
/// the values of the two literal tags, in the order of the tags.
void fillExactValues(const GridHead& grid, const RegionLayout& layout, std::string_view literals,
                     std::span<VoxelBlock> blocks);

}  // namespace skewfield
