#include "io/dense/voxel_array.hpp"

#include "core/base/error.hpp"

namespace skewfield::io {
namespace {

void checkArray(const VoxelArray& array) {
  constexpr size_t kLongestSide = 1 << 20;
  if (array.components != 1 && array.components != 3)
    throw UsageError("a voxel has 1 or 3 components, not {}", array.components);
  if (std::ranges::min(array.sides) < 1 || std::ranges::max(array.sides) > kLongestSide)
    throw UsageError("each side of an array of voxels must be 1 to {}", kLongestSide);
  if (!(largest(-array.voxelSize) < 0) || !isFinite(array.voxelSize + array.origin))
    throw UsageError("the voxel size must be above 0, and it and the origin must be finite");
}

VoxelBlock blockOfArray(const VoxelArray& array, const Vec3i& low) {
  const size_t bytes = array.components * sizeof(float);
  const auto [width, height, depth] = array.sides;
  VoxelBlock block{low, {}, std::string(kBlockVoxels * bytes, '\0')};
  for (int index = 0; index < kBlockVoxels; ++index) {
    const auto [x, y, z] = (low + voxelOffset(index)).as<size_t>();
    if (x >= width || y >= height || z >= depth) continue;
    const float* value = array.values + ((x * height + y) * depth + z) * array.components;
    if (std::all_of(value, value + array.components, [](float number) { return number == 0; })) continue;
    block.active.set(index);
    std::memcpy(&block.values[index * bytes], value, bytes);
  }
  return block;
}

}  // namespace

VoxelGrid gridOfArray(const VoxelArray& array) {
  checkArray(array);
  const auto [width, height, depth] = array.sides;
  const bool fog = array.components == 1 && std::none_of(array.values, array.values + width * height * depth,
                                                         [](float value) { return value < 0; });
  const Vec3d& side = array.voxelSize;
  VoxelGrid grid{{.type = {.components = static_cast<int>(array.components)},
                  .background = Value(array.components * sizeof(float), '\0'),
                  .placement = {side == Vec3d::all(side.x) ? "UniformScaleTranslateMap" : "ScaleTranslateMap",
                                {{{side.x, 0, 0}, {0, side.y, 0}, {0, 0, side.z}}},
                                array.origin},
                  .metadata = {{"class", "string", fog ? "fog volume" : "unknown"}, {"name", "string", array.name}}}};
  for (Vec3i low; low.x < static_cast<int>(width); low.x += kBlockSide) {
    for (low.y = 0; low.y < static_cast<int>(height); low.y += kBlockSide) {
      for (low.z = 0; low.z < static_cast<int>(depth); low.z += kBlockSide) {
        if (VoxelBlock block = blockOfArray(array, low); block.active.any()) grid.blocks.push_back(std::move(block));
        if (grid.blocks.size() > kMaxBlocks) throw Error("it is past the limit of {} blocks of voxels", kMaxBlocks);
      }
    }
  }
  return grid;
}

}  // namespace skewfield::io
