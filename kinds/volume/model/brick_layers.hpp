#pragma once

#include "codec/bricks/grid_set.hpp"
#include "kinds/volume/model/pieces.hpp"

namespace skewfield {

/// What a frame's grid takes from pieces, as a directory lists it. With no payload of its own, it is its one piece.
struct Underlay {
  std::vector<uint64_t> pieces;  ///< an earlier one's block hides a later one's, and the grid's own hides all
  std::vector<Vec3i> dropped;    ///< the origins, ascending, of their blocks that the grid lacks
};

/// A frame could add a layer for each frame of its chunk. Past this many, its still blocks start afresh.
constexpr size_t kMaxUnderlayers = 8;

/// What follows the hash in a piece of voxels: their type and background, and then a grid in bricks.
std::string encodeLayerBytes(const GridHeader& header, std::string_view bricks);

/// A grid as one or more grids in bricks, top first. Its tiles and its bounds are those of the top one.
struct BrickLayers {
  struct Layer {
    std::shared_ptr<const GridSet> set;
    size_t grid = 0;

    const BrickHead& head() const { return set->head(grid); }
  };

  /// Adds those of the underlay.
  void add(const GridHeader& header, const Underlay& underlay, const Pieces& pieces, size_t maxBlocks);
  bool isDropped(const Vec3i& low) const { return std::ranges::binary_search(dropped, low); }
  /// As GridSet::decode.
  VoxelGrid decode(const std::function<bool(const Box3d&)>& wanted = {}) const;

  std::vector<Layer> layers;
  std::vector<Vec3i> dropped;
};

}  // namespace skewfield
