#pragma once
// Codes what stands still as pieces, which frames share. Nothing that moves has a say in their values, so those do not
// change from frame to frame, and whichever chunk or machine fits them makes the same.

#include <unordered_map>

#include "kinds/sequence/jobs/stillness.hpp"
#include "kinds/volume/fit/set_fit.hpp"
#include "kinds/volume/model/brick_layers.hpp"

namespace skewfield {

/// The pieces of one grid through the frames of a chunk.
class StillLayers {
 public:
  struct Layer {
    uint64_t piece = 0, print = 0;
    std::optional<Measurement> measurement;  ///< of a whole grid
    VoxelGrid decoded;                       ///< of a part of one
    /// For each block's origin, the hash of its source, and its place among those.
    std::unordered_map<Vec3i, std::pair<uint64_t, size_t>, VoxelHash> blocks;
  };
  /// What a frame's grid takes from pieces.
  struct Held {
    Underlay underlay;
    bool whole = false;
    std::vector<const VoxelBlock*> blocks;             ///< as FrameFit takes them
    std::vector<std::shared_ptr<const Layer>> layers;  ///< which own those
  };

  /// Call it for each frame in turn. It adds any new piece to the map. `limitsOf` gives those of a part of the grid.
  Held hold(const VoxelGrid& grid, const Stillness* stillness,
            const std::function<GridLimits(const VoxelGrid&)>& limitsOf, const GridLimits& limits, const Tuner& tuner,
            PieceMap& pieces);

 private:
  /// Drops the layers that give none of its blocks.
  Held match(const GridPrint& print);

  std::vector<std::shared_ptr<const Layer>> layers_;  ///< the top one first
  std::shared_ptr<const Layer> whole_;
};

}  // namespace skewfield
