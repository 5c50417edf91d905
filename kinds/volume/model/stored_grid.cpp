#include "kinds/volume/model/stored_grid.hpp"

#include "core/voxels/crop.hpp"
#include "kinds/volume/model/grid_sampler.hpp"

namespace skewfield {
namespace {

std::string storageName(bool field, bool residual) {
  return field && residual ? "field+residual" : field ? "field" : residual ? "residual" : "exact";
}

class BrickVoxels final : public CodedVoxels {
 public:
  explicit BrickVoxels(std::function<BrickLayers()> open) : open_(std::move(open)) {}

  std::string storage() const override {
    const BrickLayers grid = open_();
    const auto coded =
        std::ranges::find_if(grid.layers, [](const auto& layer) { return !layer.head().channels.empty(); });
    if (coded == grid.layers.end()) return storageName(false, false);
    const BrickHead& head = coded->head();
    const auto hasSymbols = [](const BrickChannel& channel) {
      return !channel.field || channel.code.alphabet.symbols > 1;
    };
    return storageName(head.hasField(), std::ranges::any_of(head.channels, hasSymbols));
  }
  std::optional<uint64_t> mostBytesAlone() const override {
    uint64_t bytes = 0;
    const BrickLayers grid = open_();
    for (const BrickLayers::Layer& layer : grid.layers) {
      const BrickHead& head = layer.head();
      if (head.links.previous != 0) return std::nullopt;
      bytes += head.bricks.size() * head.lattice.side * head.lattice.side * head.lattice.side *
               head.grid.header.type.bytes();
    }
    return bytes;
  }
  VoxelGrid decode(const QueryBackend& /*backend*/, const std::optional<Box3d>& crop) const override {
    const BrickLayers grid = open_();
    if (!crop) return grid.decode();
    const Placement& placement = grid.layers[0].head().grid.header.placement;
    return cropped(grid.decode([&](const Box3d& brick) { return mayOverlap(placement, brick, *crop); }), *crop);
  }
  std::unique_ptr<SpatialSampler> sampler(const QueryBackend& /*backend*/) const override {
    return brickSampler(open_());
  }

 private:
  std::function<BrickLayers()> open_;
};

class Format1Voxels final : public CodedVoxels {
 public:
  explicit Format1Voxels(std::function<Format1Grid()> read) : read_(std::move(read)) {}

  std::string storage() const override {
    bool field = false, residual = false;
    for (const Format1Region& region : read_().regions) {
      for (const Channel& channel : region.channels) {
        field = field || channel.field || channel.moving;
        residual = residual || channel.residual;
      }
    }
    return storageName(field, residual);
  }
  VoxelGrid decode(const QueryBackend& backend, const std::optional<Box3d>& crop) const override {
    VoxelGrid grid = voxelsOfFormat1(read_(), backend);
    return crop ? cropped(std::move(grid), *crop) : std::move(grid);
  }
  std::unique_ptr<SpatialSampler> sampler(const QueryBackend& backend) const override {
    return gridSampler(decode(backend, {}));
  }

 private:
  std::function<Format1Grid()> read_;
};

}  // namespace

StoredGrid brickGrid(const std::shared_ptr<GridSet>& set, const GridHeader& header, Payload payload, Underlay underlay,
                     std::shared_ptr<const Pieces> pieces) {
  const uint64_t bytes = payload.size();
  const BrickLayers::Layer own{set, set->add(header, std::move(payload))};
  const auto open = [own, bytes, underlay = std::move(underlay), pieces = std::move(pieces)] {
    BrickLayers grid;
    if (bytes > 0 || underlay.pieces.empty()) grid.layers.push_back(own);
    if (!underlay.pieces.empty()) grid.add(own.head().grid.header, underlay, *pieces, own.set->maxBlocks());
    return grid;
  };
  return {header, bytes, std::make_shared<BrickVoxels>(open)};
}

StoredGrid format1Grid(const GridHeader& header, uint64_t bytes, std::function<Format1Grid()> read) {
  return {header, bytes, std::make_shared<Format1Voxels>(std::move(read))};
}

}  // namespace skewfield
