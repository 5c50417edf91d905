#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "codec/container/container.hpp"
#include "core/field/backend.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

constexpr Chunk kVolumeChunk{"VOL ", "zst1"}, kGridChunk{"GRID", "reg1"};

/// A volume's grids, with their voxels still coded, so that each can be decoded alone.
struct VolumeFile {
  using GridDecoder = VoxelGrid(const GridHeader& header, std::string_view voxels, const Backend& backend);
  struct Grid {
    GridHeader header;
    std::string voxels;  ///< empty for a grid that has none
    const Decoder<GridDecoder>* codec = defaultCodec();

    VoxelGrid decode(const Backend& backend) const { return codec->decode(header, voxels, backend); }
  };

  static const Decoder<GridDecoder>* defaultCodec();

  std::vector<Attribute> metadata;
  std::vector<Grid> grids;
};

std::string encodeVolumeFile(const VolumeFile& file);
VolumeFile decodeVolumeFile(const Container& container);

}  // namespace skewfield
