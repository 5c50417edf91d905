#include "kinds/sequence/jobs/velocity.hpp"

#include "core/base/letters.hpp"
#include "core/voxels/value_survey.hpp"
#include "core/voxels/voxel_lookup.hpp"

namespace skewfield {
namespace {

/// Blender and EmberGen use the first, Houdini the second, and Maya and Arnold the last.
constexpr std::string_view kVelocityNames[] = {"velocity", "vel", "v"};

bool isVelocityName(std::string_view name) {
  return std::ranges::count(kVelocityNames, lowerCase(std::string(name))) > 0;
}

/// 0, 1 or 2 for a grid of one component of a velocity.
std::optional<int> velocityAxisOf(const GridHeader& header) {
  const std::string name = lowerCase(header.name());
  if (!header.type.isReal() || header.type.components != 1 || name.size() < 2 || name.back() < 'x' || name.back() > 'z')
    return std::nullopt;
  const char mark = name[name.size() - 2];
  return isVelocityName(std::string_view(name).substr(0, name.size() - (mark == '.' || mark == '_' ? 2 : 1)))
             ? std::optional(name.back() - 'x')
             : std::nullopt;
}

bool isVectorVelocity(const GridHeader& header) {
  return header.type.isReal() && header.type.components == 3 && isVelocityName(header.name());
}

/// On the voxels of the first.
VoxelGrid joined(const std::array<const VoxelGrid*, 3>& axes) {
  const ValueType type{Scalar::Float, 3};
  VoxelGrid grid{{type, Value(type.bytes(), '\0'), axes[0]->header.placement}};
  for (const VoxelBlock& block : axes[0]->blocks) grid.blocks.push_back({block.low, block.active});
  for (const VoxelTile& tile : axes[0]->tiles) {
    if (tile.active && tile.side == kBlockSide) grid.blocks.push_back({tile.low, ~std::bitset<kBlockVoxels>()});
  }
  for (int axis = 0; axis < 3; ++axis) {
    const VoxelLookup lookup(*axes[axis]);
    parallelFor(grid.blocks.size(), [&](size_t index) {
      VoxelBlock& block = grid.blocks[index];
      VoxelAccessor accessor = lookup.accessor();
      block.values.resize(kBlockVoxels * type.bytes());
      forActiveVoxels(block, [&](size_t voxel) {
        double value = 0;
        accessor.sample(grid.header.placement.toWorld((block.low + voxelOffset(static_cast<int>(voxel))).as<double>()),
                        &value);
        type.set(&block.values[voxel * type.bytes()], axis, value);
      });
    });
  }
  return grid;
}

}  // namespace

bool isVelocity(const GridHeader& header) { return isVectorVelocity(header) || velocityAxisOf(header); }

std::optional<VoxelGrid> velocityOf(const Volume& volume) {
  std::array<const VoxelGrid*, 3> axes{};
  for (const VoxelGrid& grid : volume.grids) {
    if (isVectorVelocity(grid.header)) return grid;
    if (const std::optional<int> axis = velocityAxisOf(grid.header)) axes.at(*axis) = &grid;
  }
  return std::ranges::count(axes, nullptr) == 0 ? std::optional(joined(axes)) : std::nullopt;
}

void scaleVelocity(VoxelGrid& grid, double factor) {
  if (!isVelocity(grid.header)) return;
  const ValueType type = grid.header.type;
  const auto scale = [&](std::string& values) {
    for (size_t at = 0; at < values.size(); at += type.bytes()) {
      for (int component = 0; component < type.components; ++component) {
        const double value = type.get(&values[at], component);
        if (std::isfinite(value)) type.set(&values[at], component, type.rounded(value * factor));
      }
    }
  };
  parallelFor(grid.blocks.size(), [&](size_t index) { scale(grid.blocks[index].values); });
  for (VoxelTile& tile : grid.tiles) scale(tile.value);
  scale(grid.header.background);
}

}  // namespace skewfield
