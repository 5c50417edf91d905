#pragma once

#include "kinds/volume/model/stored_grid.hpp"

namespace skewfield {

constexpr Chunk kVolumeChunk{"VOL ", "zst1"};
constexpr Chunk kGridChunk{"GRID", "brk2", 2};
constexpr Chunk kFastGridChunk{"GRID", "brk3", 3};  ///< the same, where channels may have linear models
constexpr Chunk kFieldGridChunk{"GRID", "fld2", 2};
constexpr Chunk kNeuralGridChunk{"GRID", "fld3", 3};  ///< the same, where the field may be neural
constexpr Chunk kFormat1GridChunk{"GRID", "reg1"};

/// A grid on its way into a file.
struct EncodedGrid {
  GridHeader header;
  std::string payload;  ///< from encodeBrickGrid, encodeDensityField or encodeNeuralField
  Underlay underlay;    ///< only in a sequence
};

std::string encodeVolumeFile(const std::vector<Attribute>& metadata, std::span<const EncodedGrid> grids,
                             const Chunk& codec, std::span<const CarriedEntry> carried = {},
                             const PieceMap& pieces = {});
/// Reads the directory. Voxels are read when they are asked for.
StoredVolume decodeVolumeFile(const Container& container);

}  // namespace skewfield
