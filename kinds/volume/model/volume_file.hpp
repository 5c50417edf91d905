#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "codec/container/container.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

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
VolumeFile decodeVolumeFile(const Container& container);

}  // namespace skewfield
