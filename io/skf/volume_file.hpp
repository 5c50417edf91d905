#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/volume/voxel_grid.hpp"

namespace skewfield::io {

/// A volume's grids, with their voxels still coded (see grid_codec.hpp), so that each can be decoded alone.
struct VolumeFile {
  struct Grid {
    GridHeader header;
    std::string voxels;
  };

  std::vector<Attribute> metadata;
  std::vector<Grid> grids;
};

std::string encodeVolumeFile(const VolumeFile& file);
/// Nothing if it is a sound .skf file of another kind.
std::optional<VolumeFile> decodeVolumeFile(std::string_view bytes);

}  // namespace skewfield::io
