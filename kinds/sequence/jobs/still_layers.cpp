#include "kinds/sequence/jobs/still_layers.hpp"

#include <set>

#include "kinds/volume/fit/fast_fit.hpp"
#include "kinds/volume/jobs/piece_making.hpp"

namespace skewfield {
namespace {

/// Fewer still blocks than this do not repay a piece's tables.
constexpr ptrdiff_t kFewestStillBlocks = 4;
/// A layer keeps within this share of the errors that it would be allowed alone, which leaves room for what moves.
constexpr double kLayerErrorShare = 0.7;
/// If the layers alone take more than this of a frame's load, as when it has grown fainter, the frame does without.
constexpr double kMostHeldLoad = 0.8;

using Layer = StillLayers::Layer;

std::shared_ptr<const Layer> wholeLayerOf(const VoxelGrid& grid, uint64_t print, const GridLimits& limits,
                                          const Tuner& tuner, PieceMap& pieces) {
  KnownCurves none;
  const SetFit::Grid own{&grid, limits};
  CodedGrid coded = std::move(SetFit({.effort = Effort::Fast, .hurried = true}, none).add({}, {&own, 1}, tuner)[0]);
  return std::make_shared<Layer>(
      Layer{addPiece(pieces, encodeLayerBytes(grid.header, coded.payload)), print, std::move(coded.measurement)});
}

std::shared_ptr<const Layer> partLayerOf(const VoxelGrid& grid, const GridPrint& print, std::span<const size_t> blocks,
                                         const std::function<GridLimits(const VoxelGrid&)>& limitsOf,
                                         PieceMap& pieces) {
  VoxelGrid part{grid.header};
  Layer layer;
  for (const size_t block : blocks) {
    part.blocks.push_back(grid.blocks[block]);
    layer.blocks[grid.blocks[block].low].first = print.blocks[block].hash;
  }
  std::string payload = fitOnLadder(part, limitsOf(part).scaled(kLayerErrorShare));
  layer.piece = addPiece(pieces, encodeLayerBytes(grid.header, payload));
  GridSet set;
  layer.decoded = set.decode(set.add(grid.header, Payload(std::move(payload))));
  for (size_t index = 0; index < layer.decoded.blocks.size(); ++index)
    layer.blocks.at(layer.decoded.blocks[index].low).second = index;
  return std::make_shared<Layer>(std::move(layer));
}

/// A plateau is about as steady in the frame itself, and cheaper there, so plateaus alone make no layer.
bool isPlateau(const VoxelBlock& block, const GridHeader& header) {
  if (!block.active.all()) return false;
  const size_t bytes = header.type.bytes();
  const auto valueAt = [&](size_t voxel) { return std::string_view(block.values).substr(voxel * bytes, bytes); };
  const std::string_view middle = valueAt(voxelIndex(Vec3i::all(kBlockSide / 2)));
  size_t alike = 0;
  for (size_t voxel = 0; voxel < kBlockVoxels; ++voxel) alike += valueAt(voxel) == middle ? 1 : 0;
  return alike == kBlockVoxels || (2 * alike > kBlockVoxels && middle != header.background);
}

bool leavesRoom(const VoxelGrid& grid, FrameFit::HeldBlocks held, const GridLimits& limits) {
  VoxelGrid result = grid;
  for (size_t block = 0; block < held.size(); ++block) {
    if (held[block] != nullptr) result.blocks[block] = *held[block];
  }
  const GridError error = ErrorMeter(grid, limits.traits, limits.measures()).measure(result);
  return error.worst <= limits.worst && limits.loadOf(error) <= kMostHeldLoad;
}

}  // namespace

StillLayers::Held StillLayers::match(const GridPrint& print) {
  Held held{.blocks = std::vector<const VoxelBlock*>(print.blocks.size())};
  std::set<const Layer*> used;
  for (size_t index = 0; index < print.blocks.size(); ++index) {
    for (const std::shared_ptr<const Layer>& layer : layers_) {
      const auto found = layer->blocks.find(print.blocks[index].low);
      if (found == layer->blocks.end()) continue;
      if (found->second.first == print.blocks[index].hash) {
        held.blocks[index] = &layer->decoded.blocks[found->second.second];
        used.insert(layer.get());
      }
      break;
    }
  }
  std::erase_if(layers_, [&](const auto& layer) { return !used.contains(layer.get()); });
  held.layers = layers_;
  std::set<Vec3i> dropped;
  for (const std::shared_ptr<const Layer>& layer : layers_) {
    held.underlay.pieces.push_back(layer->piece);
    for (const VoxelBlock& block : layer->decoded.blocks) dropped.insert(block.low);
  }
  for (const GridPrint::Block& block : print.blocks) dropped.erase(block.low);
  held.underlay.dropped.assign(dropped.begin(), dropped.end());
  return held;
}

StillLayers::Held StillLayers::hold(const VoxelGrid& grid, const Stillness* stillness,
                                    const std::function<GridLimits(const VoxelGrid&)>& limitsOf,
                                    const GridLimits& limits, const Tuner& tuner, PieceMap& pieces) {
  if (stillness == nullptr) {
    *this = {};
    return {};
  }
  const GridPrint print(grid);
  if (stillness->whole) {
    if (!whole_ || whole_->print != print.whole) whole_ = wholeLayerOf(grid, print.whole, limits, tuner, pieces);
    return {{{whole_->piece}}, true, {}, {whole_}};
  }
  if (layers_.size() == kMaxUnderlayers) layers_.clear();
  Held held = match(print);
  std::vector<size_t> fresh;
  for (size_t block = 0; block < std::min(stillness->blocks.size(), held.blocks.size()); ++block) {
    if (stillness->blocks[block] && held.blocks[block] == nullptr && grid.blocks[block].active.any())
      fresh.push_back(block);
  }
  const auto varies = [&](size_t block) { return !isPlateau(grid.blocks[block], grid.header); };
  if (std::ranges::count_if(fresh, varies) >= kFewestStillBlocks) {
    layers_.insert(layers_.begin(), partLayerOf(grid, print, fresh, limitsOf, pieces));
    held = match(print);
  }
  if (layers_.empty() || leavesRoom(grid, held.blocks, limits)) return held;
  layers_.clear();
  return {};
}

}  // namespace skewfield
