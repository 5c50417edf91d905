#include "io/vdb/grid_conversion.hpp"

#include "core/base/error.hpp"
#include "core/voxels/value_survey.hpp"
#include "io/vdb/half_grid.hpp"
#include "io/vdb/header_conversion.hpp"

namespace skewfield::io {
namespace {

template <typename Grid>
ValueType valueTypeOf() {
  using Traits = openvdb::VecTraits<typename Grid::ValueType>;
  using T = typename Traits::ElementType;
  const Scalar scalar = std::is_same_v<Grid, openvdb::MaskGrid> ? Scalar::Mask
                        : std::is_same_v<T, bool>               ? Scalar::Bool
                        : std::is_integral_v<T>                 ? (sizeof(T) == 4 ? Scalar::Int32 : Scalar::Int64)
                                                                : (sizeof(T) == 4 ? Scalar::Float : Scalar::Double);
  return {scalar, Traits::Size};
}

template <typename T>
Value bytesOf(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <typename T>
T valueAt(const char* bytes) {
  if constexpr (std::is_same_v<T, bool>) {
    return *bytes != 0;
  } else {
    T value;
    std::memcpy(static_cast<void*>(&value), bytes, sizeof value);
    return value;
  }
}

Vec3i toVec(const openvdb::Coord& at) { return {at.x(), at.y(), at.z()}; }

void forEachBlock(VoxelGrid& grid, const std::function<void(VoxelBlock&, size_t)>& use) {
  parallelRuns(grid.blocks.size(), kBlocksPerRun, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) use(grid.blocks[index], index);
  });
}

/// Unless the grid is const, each leaf gives up its values.
template <typename Grid>
VoxelGrid fromTyped(Grid& grid) {
  using T = typename Grid::ValueType;
  if (grid.baseTree().leafCount() > kMaxBlocks)
    throw Error("grid '{}' is past the limit of {} leaf nodes", grid.getName(), kMaxBlocks);
  VoxelGrid plain{{valueTypeOf<std::remove_const_t<Grid>>(), bytesOf<T>(grid.background()), toPlain(grid.transform()),
                   toPlain(static_cast<const openvdb::MetaMap&>(grid))}};
  using Leaf = typename Grid::TreeType::LeafNodeType;
  std::vector<std::conditional_t<std::is_const_v<Grid>, const Leaf*, Leaf*>> leaves;
  grid.tree().getNodes(leaves);
  plain.blocks.resize(leaves.size());
  forEachBlock(plain, [&](VoxelBlock& block, size_t index) {
    auto* leaf = leaves[index];
    block.low = toVec(leaf->origin());
    VoxelMaskWords words;
    for (openvdb::Index word = 0; word < words.size(); ++word)
      words[word] = leaf->getValueMask().template getWord<uint64_t>(word);
    block.active = maskOf(words);
    if constexpr (std::is_same_v<T, bool>) {
      for (openvdb::Index voxel = 0; voxel < kBlockVoxels; ++voxel) block.values += leaf->getValue(voxel) ? '\1' : '\0';
    } else {
      block.values.assign(reinterpret_cast<const char*>(leaf->buffer().data()), kBlockVoxels * sizeof(T));
      if constexpr (!std::is_const_v<Grid>) typename Leaf::Buffer(openvdb::PartialCreate(), T()).swap(leaf->buffer());
    }
  });
  auto tile = grid.tree().cbeginValueAll();
  for (tile.setMaxDepth(Grid::ValueAllCIter::LEAF_DEPTH - 1); tile; ++tile) {
    if (!tile.isValueOn() && bytesOf<T>(tile.getValue()) == plain.header.background) continue;
    if (tile.getLevel() == 0) continue;
    if (plain.tiles.size() == kMaxTiles)
      throw Error("grid '{}' is past the limit of {} tiles", grid.getName(), kMaxTiles);
    plain.tiles.push_back(
        {toVec(tile.getCoord()), kTileSides.at(tile.getLevel() - 1), tile.isValueOn(), bytesOf<T>(tile.getValue())});
  }
  return plain;
}

void widenHalves(std::string& bytes) {
  std::string wide;
  for (size_t at = 0; at < bytes.size(); at += sizeof(openvdb::math::half))
    wide += bytesOf<float>(valueAt<openvdb::math::half>(&bytes[at]));
  bytes = std::move(wide);
}

VoxelGrid fromHalves(const HalfGrid& grid) {
  VoxelGrid plain = fromTyped(grid);
  plain.header.type = {.half = true};
  widenHalves(plain.header.background);
  for (VoxelBlock& block : plain.blocks) widenHalves(block.values);
  for (VoxelTile& tile : plain.tiles) widenHalves(tile.value);
  openvdb::MetaMap metadata(grid);
  metadata.removeMeta(HalfGrid::META_SAVE_HALF_FLOAT);
  metadata.insertMeta(HalfGrid::META_SAVE_HALF_FLOAT, openvdb::BoolMetadata(true));
  plain.header.metadata = toPlain(metadata);
  return plain;
}

template <typename Grid>
openvdb::GridBase::Ptr toTyped(VoxelGrid& plain) {
  using T = typename Grid::ValueType;
  auto grid = emptyGrid<Grid>(valueAt<T>(plain.header.background.data()));
  for (const VoxelTile& tile : plain.tiles) {
    const auto level = static_cast<openvdb::Index>(1 + (std::ranges::find(kTileSides, tile.side) - kTileSides.begin()));
    grid->tree().addTile(level, {tile.low.x, tile.low.y, tile.low.z}, valueAt<T>(tile.value.data()), tile.active);
  }
  using Leaf = typename Grid::TreeType::LeafNodeType;
  std::vector<std::unique_ptr<Leaf>> leaves(plain.blocks.size());
  forEachBlock(plain, [&](VoxelBlock& block, size_t index) {
    Leaf* leaf = (leaves[index] = std::make_unique<Leaf>(openvdb::Coord(block.low.x, block.low.y, block.low.z))).get();
    if constexpr (std::is_same_v<T, bool>) {
      for (openvdb::Index voxel = 0; voxel < kBlockVoxels; ++voxel) leaf->setValueOnly(voxel, block.values[voxel] != 0);
    } else {
      std::memcpy(static_cast<void*>(leaf->buffer().data()), block.values.data(), block.values.size());
    }
    typename Leaf::NodeMaskType mask;
    const VoxelMaskWords words = wordsOf(block.active);
    for (openvdb::Index word = 0; word < words.size(); ++word) mask.template getWord<uint64_t>(word) = words[word];
    leaf->setValueMask(mask);
    std::string().swap(block.values);
  });
  for (std::unique_ptr<Leaf>& leaf : leaves) grid->tree().addLeaf(leaf.release());
  return grid;
}

template <typename... Grids>
openvdb::GridBase::Ptr toMatching(VoxelGrid& plain, openvdb::TypeList<Grids...> /*types*/) {
  openvdb::GridBase::Ptr grid;
  ((grid = valueTypeOf<Grids>().name() == plain.header.type.name() ? toTyped<Grids>(plain) : grid), ...);
  return grid;
}

}  // namespace

std::optional<VoxelGrid> toPlain(const openvdb::GridBase& grid) {
  if (grid.isType<HalfGrid>()) return fromHalves(static_cast<const HalfGrid&>(grid));
  std::optional<VoxelGrid> plain;
  grid.apply<ModelledGrids>([&](const auto& typed) { plain = fromTyped(typed); });
  if (plain) plain->header.type.half = grid.saveFloatAsHalf() && holdsHalves(*plain);
  return plain;
}

VoxelGrid takePlain(openvdb::GridBase& grid) {
  std::optional<VoxelGrid> plain;
  grid.apply<openvdb::TypeList<openvdb::FloatGrid, openvdb::Vec3SGrid>>([&](auto& typed) { plain = fromTyped(typed); });
  if (!plain) return toPlain(grid).value();
  plain->header.type.half = grid.saveFloatAsHalf();
  return std::move(*plain);
}

int componentsIfModelled(const openvdb::GridBase& grid) {
  int components = grid.isType<HalfGrid>() ? 1 : 0;
  grid.apply<ModelledGrids>([&]<typename Grid>(const Grid& /*typed*/) { components = valueTypeOf<Grid>().components; });
  return components;
}

openvdb::GridBase::Ptr toOpenVdb(VoxelGrid grid) {
  openvdb::GridBase::Ptr result = toMatching(grid, ModelledGrids());
  result->setTransform(toOpenVdb(grid.header.placement));
  result->insertMeta(toOpenVdb(grid.header.metadata));
  return result;
}

}  // namespace skewfield::io
