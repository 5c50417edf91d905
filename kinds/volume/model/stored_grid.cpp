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
  BrickVoxels(std::shared_ptr<const GridSet> set, size_t index) : set_(std::move(set)), index_(index) {}

  std::string storage() const override {
    const BrickHead& head = set_->head(index_);
    const auto hasSymbols = [](const BrickChannel& channel) {
      return !channel.field || channel.code.alphabet.symbols > 1;
    };
    return storageName(head.hasField(), std::ranges::any_of(head.channels, hasSymbols));
  }
  VoxelGrid decode(const QueryBackend& /*backend*/, const std::optional<Box3d>& crop) const override {
    if (!crop) return set_->decode(index_);
    const Placement& placement = set_->head(index_).grid.header.placement;
    return cropped(set_->decode(index_, [&](const Box3d& brick) { return mayOverlap(placement, brick, *crop); }),
                   *crop);
  }
  std::unique_ptr<SpatialSampler> sampler(const QueryBackend& /*backend*/) const override {
    return brickSampler(set_, index_);
  }

 private:
  std::shared_ptr<const GridSet> set_;
  size_t index_;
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

StoredGrid brickGrid(const std::shared_ptr<GridSet>& set, const GridHeader& header, Payload payload) {
  const uint64_t bytes = payload.size();
  return {header, bytes, std::make_shared<BrickVoxels>(set, set->add(header, std::move(payload)))};
}

StoredGrid format1Grid(const GridHeader& header, uint64_t bytes, std::function<Format1Grid()> read) {
  return {header, bytes, std::make_shared<Format1Voxels>(std::move(read))};
}

}  // namespace skewfield
