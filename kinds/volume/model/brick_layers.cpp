#include "kinds/volume/model/brick_layers.hpp"

#include <unordered_set>

namespace skewfield {

std::string encodeLayerBytes(const GridHeader& header, std::string_view bricks) {
  return header.type.name().append(header.type.half ? "/2" : "/1").append(header.background).append(bricks);
}

void BrickLayers::add(const GridHeader& header, const Underlay& underlay, const Pieces& pieces, size_t maxBlocks) {
  dropped = underlay.dropped;
  // Every grid that uses a piece shares its decoded bricks, so they must agree on what those are made of.
  const std::string start = encodeLayerBytes(header, {});
  for (const uint64_t hash : underlay.pieces) {
    const auto [payload, cache] = pieces.find(hash);
    if (payload.read(0, start.size()) != start)
      throw Error("the file is damaged: a grid does not suit its still voxels");
    const auto set = std::make_shared<GridSet>(maxBlocks, cache);
    layers.push_back({set, set->add(header, payload.part(start.size(), payload.size() - start.size()))});
  }
}

VoxelGrid BrickLayers::decode(const std::function<bool(const Box3d&)>& wanted) const {
  VoxelGrid grid = layers[0].set->decode(layers[0].grid, wanted);
  if (layers.size() == 1) return grid;
  std::unordered_set<Vec3i, VoxelHash> taken(dropped.begin(), dropped.end());
  for (const VoxelBlock& block : grid.blocks) taken.insert(block.low);
  for (const auto& [set, index] : std::span(layers).subspan(1)) {
    for (VoxelBlock& block : set->decode(index, wanted).blocks) {
      if (taken.insert(block.low).second) grid.blocks.push_back(std::move(block));
    }
  }
  return grid;
}

}  // namespace skewfield
