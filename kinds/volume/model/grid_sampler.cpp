#include "kinds/volume/model/grid_sampler.hpp"

#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

/// A grid's whole blocks, or only its tiles.
class GridSampler : public DifferencingSampler {
 public:
  GridSampler(VoxelGrid grid, const Box3d& active) : grid_(std::move(grid)), lookup_(grid_), active_(active) {}

  std::vector<std::string> channels() const override {
    return grid_.header.type.components == 3 ? std::vector<std::string>{"x", "y", "z"}
                                             : std::vector<std::string>{"value"};
  }
  Box3d bounds() const override {
    Box3d box;
    for (const Vec3d& corner : worldCorners(grid_.header.placement, active_)) box.include(corner);
    return box;
  }
  double voxelSize() const override { return grid_.header.placement.voxelSize(); }

 protected:
  VoxelGrid grid_;
  VoxelLookup lookup_;

 private:
  double cellSize() const override {
    if (grid_.header.type.components != 1 || !grid_.header.type.isReal())
      throw UsageError("a gradient needs a grid of floats or doubles");
    return voxelSize();
  }
  void sampleValues(std::span<const Vec3d> points, std::span<double> values) const override {
    VoxelAccessor accessor = lookup_.accessor();
    for (size_t at = 0; at < points.size(); ++at)
      accessor.sample(points[at], &values[at * grid_.header.type.components]);
  }

  Box3d active_;
};

/// A decoded brick, with the values of each of its blocks by place.
struct CachedBrick {
  std::vector<VoxelBlock> blocks;
  std::vector<const char*> values;

  size_t bytes() const {
    return blocks.size() * (sizeof(VoxelBlock) + (blocks.empty() ? 0 : blocks[0].values.size())) +
           values.size() * sizeof(const char*);
  }
};

/// The bricks of one layer, which are decoded when they are first wanted.
class LayerBricks {
 public:
  LayerBricks(BrickLayers::Layer layer, size_t cacheBytes)
      : head(layer.head()), cache(layer.set->fileCache().orPrivate(cacheBytes)), layer_(std::move(layer)) {}

  /// Some that a thread has lately used. It points into them, so it holds them in case the cache drops them.
  using Held = std::vector<std::tuple<const LayerBricks*, Vec3i, std::shared_ptr<const CachedBrick>>>;

  /// Of the block that starts at a voxel, or null.
  const char* valuesAt(const Vec3i& low, Held& held) const {
    const Vec3i key = head.lattice.keyOf(low);
    const auto found = std::find_if(held.rbegin(), held.rend(), [&](const auto& entry) {
      return std::get<0>(entry) == this && std::get<1>(entry) == key;
    });
    const CachedBrick* brick =
        std::get<2>(found != held.rend() ? *found : held.emplace_back(this, key, brickAt(key))).get();
    return brick != nullptr ? brick->values[placeOf(low, key)] : nullptr;
  }

  const BrickHead& head;
  const ChunkCache cache;

 private:
  size_t placeOf(const Vec3i& low, const Vec3i& key) const {
    const Vec3<int64_t> at = (low.as<int64_t>() - head.lattice.cornerOf(key)) / kBlockSide;
    const int across = head.lattice.side / kBlockSide;
    return (at.x * across + at.y) * across + at.z;
  }

  /// Null if the grid has none there.
  std::shared_ptr<const CachedBrick> brickAt(const Vec3i& key) const {
    const std::optional<size_t> brick = head.findBrick(key);
    return !brick ? nullptr : cache.get<CachedBrick>(layer_.grid, *brick, [&] {
      const size_t across = head.lattice.side / kBlockSide;
      CachedBrick made{layer_.set->blocks(layer_.grid, *brick), std::vector<const char*>(across * across * across)};
      for (const VoxelBlock& block : made.blocks) made.values[placeOf(block.low, key)] = block.values.data();
      return made;
    });
  }

  BrickLayers::Layer layer_;
};

class BrickSampler final : public GridSampler {
 public:
  BrickSampler(BrickLayers grid, size_t cacheBytes)
      : GridSampler(tilesOf(grid.layers[0].head()), activeBoxOf(grid.layers[0].head())),
        stack_(std::move(grid)),
        head_(stack_.layers[0].head()) {
    for (const BrickLayers::Layer& layer : stack_.layers)
      bricks_ += layers_.emplace_back(layer, cacheBytes / stack_.layers.size()).head.bricks.size();
  }

  /// Points that are scattered over more bricks than the cache holds would each decode one, so they are sorted first.
  void sample(std::span<const Vec3d> points, std::span<double> values, std::span<Vec3d> gradients) const override {
    const size_t width = grid_.header.type.components, side = head_.lattice.side;
    // In a file's cache, the symbols of guides may take the other half.
    const size_t room = layers_[0].cache.cache->budget() / (stack_.layers[0].set->fileCache().cache ? 2 : 1);
    if (bricks_ * side * side * side * grid_.header.type.bytes() <= room || !isScattered(points))
      return GridSampler::sample(points, values, gradients);
    std::vector<std::pair<Vec3i, size_t>> order(points.size());
    for (size_t at = 0; at < points.size(); ++at) order[at] = {keyNear(points[at]), at};
    std::ranges::sort(order);
    std::vector<Vec3d> sorted(points.size()), sortedGradients(gradients.size());
    std::vector<double> sortedValues(points.size() * width);
    for (size_t at = 0; at < points.size(); ++at) sorted[at] = points[order[at].second];
    GridSampler::sample(sorted, sortedValues, sortedGradients);
    for (size_t at = 0; at < points.size(); ++at) {
      std::copy_n(&sortedValues[at * width], width, &values[order[at].second * width]);
      if (!gradients.empty()) gradients[order[at].second] = sortedGradients[at];
    }
  }

 private:
  static VoxelGrid tilesOf(const BrickHead& head) { return {head.grid.header, {}, head.grid.tiles}; }
  static Box3d activeBoxOf(const BrickHead& head) {
    return head.active.empty() ? Box3d() : Box3d{head.active.low.as<double>(), head.active.high.as<double>()};
  }

  Vec3i keyNear(const Vec3d& world) const {
    const Vec3d index = grid_.header.placement.toIndex(world);
    return isFinite(index)
               ? head_.lattice.keyOf(Box3d{Vec3d::all(INT32_MIN), Vec3d::all(INT32_MAX)}.clamp(index).as<int>())
               : Vec3i{};
  }

  /// Judged by a few pairs of neighbours in the list. Points along rays mostly share their bricks.
  bool isScattered(std::span<const Vec3d> points) const {
    constexpr size_t kPairs = 16;
    size_t apart = 0;
    for (size_t pair = 0; pair < kPairs && points.size() > kPairs; ++pair) {
      const size_t at = (points.size() - 1) * pair / kPairs;
      apart += keyNear(points[at]) != keyNear(points[at + 1]) ? 1 : 0;
    }
    return apart > kPairs / 2;
  }

  void sampleValues(std::span<const Vec3d> points, std::span<double> values) const override {
    constexpr size_t kHeldPerLayer = 8;
    LayerBricks::Held held;
    const size_t bytes = grid_.header.type.bytes(), width = grid_.header.type.components;
    VoxelAccessor accessor(grid_.header, [&](const Vec3i& low) {
      for (size_t layer = 0; layer < layers_.size() && !stack_.isDropped(low); ++layer) {
        if (const char* first = layers_[layer].valuesAt(low, held)) return VoxelAccessor::Values{first, bytes};
      }
      return VoxelAccessor::Values{grid_.tiles.empty() ? grid_.header.background.data() : lookup_.at(low).value, 0};
    });
    for (size_t at = 0; at < points.size(); ++at) {
      if (held.size() > kHeldPerLayer * layers_.size()) {
        accessor.forget();
        held.clear();
      }
      accessor.sample(points[at], &values[at * width]);
    }
  }

  BrickLayers stack_;
  const BrickHead& head_;  ///< of the top layer
  std::vector<LayerBricks> layers_;
  size_t bricks_ = 0;
};

}  // namespace

std::unique_ptr<SpatialSampler> gridSampler(VoxelGrid grid) {
  const Box3d active = grid.activeBox();
  return std::make_unique<GridSampler>(std::move(grid), active);
}

std::unique_ptr<SpatialSampler> brickSampler(BrickLayers grid, size_t cacheBytes) {
  return std::make_unique<BrickSampler>(std::move(grid), cacheBytes);
}

}  // namespace skewfield
