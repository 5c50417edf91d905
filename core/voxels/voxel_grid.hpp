#pragma once
// A sparse grid as plain data: all that an OpenVDB grid holds, without OpenVDB.

#include <bit>
#include <bitset>
#include <functional>
#include <string>
#include <vector>

#include "core/voxels/placement.hpp"
#include "core/voxels/value_type.hpp"

namespace skewfield {

constexpr int kBlockSide = 8;
constexpr int kBlockVoxels = 512;
constexpr std::array<int, 3> kTileSides{8, 128, 4096};
constexpr size_t kMaxBlocks = size_t{1} << 22;  ///< Per grid: two billion voxels.
constexpr size_t kMaxTiles = size_t{1} << 24;   ///< Per grid. It bounds what a small file can claim.

/// A voxel's place in its block; z changes fastest.
inline int voxelIndex(const Vec3i& at) { return (at.x & 7) << 6 | (at.y & 7) << 3 | (at.z & 7); }
inline Vec3i voxelOffset(int index) { return {index >> 6, index >> 3 & 7, index & 7}; }

struct VoxelBlock {
  Vec3i low;
  std::bitset<kBlockVoxels> active;
  std::string values;
};

/// A block's active flags as OpenVDB holds them, 64 to a word from the lowest bit up. A bitset is laid out alike.
using VoxelMaskWords = std::array<uint64_t, kBlockVoxels / 64>;
inline std::bitset<kBlockVoxels> maskOf(const VoxelMaskWords& words) {
  return std::bit_cast<std::bitset<kBlockVoxels>>(words);
}
inline VoxelMaskWords wordsOf(const std::bitset<kBlockVoxels>& mask) { return std::bit_cast<VoxelMaskWords>(mask); }

/// A cube of voxels that are all alike.
struct VoxelTile {
  Vec3i low;
  int side = kBlockSide;
  bool active = false;
  Value value;
};

/// One entry of metadata, with OpenVDB's name for its type and its bytes as OpenVDB stores them.
struct Attribute {
  std::string name, type, bytes;
};

struct GridHeader {
  ValueType type;
  Value background;
  Placement placement;
  std::vector<Attribute> metadata;

  /// Empty if there is no such string among the metadata.
  std::string text(std::string_view key) const;
  std::string name() const { return text("name"); }
  bool isLevelSet() const { return text("class") == "level set" && type.isReal() && type.components == 1; }
  bool isStaggered() const { return text("class") == "staggered" && type.components == 3; }
};

struct VoxelGrid {
  GridHeader header;
  std::vector<VoxelBlock> blocks;
  std::vector<VoxelTile> tiles;  ///< but none that is inactive background

  double activeVoxels() const;
  /// Of the active voxels' centres, in index space.
  Box3d activeBox() const;
  /// The corners of that box with half a voxel to spare, in world space. None if the grid is empty.
  std::vector<Vec3d> worldCorners() const;
};

/// The same for any such box.
std::vector<Vec3d> worldCorners(const Placement& placement, const Box3d& box);

struct VoxelHash {
  size_t operator()(const Vec3i& at) const { return (at.x * size_t{73856093} + at.y) * size_t{19349663} + at.z; }
};

/// A grid that is not modelled, such as one of particles. It goes from one .vdb to another as the bytes that it was.
struct CarriedGrid {
  std::string name, type;  ///< as the file gives them
  size_t place = 0;        ///< how many of the file's modelled grids come before it
  uint64_t buffersAt = 0;  ///< where its leaves' values start, which the file states
  uint64_t bytes = 0;      ///< that it takes in its .vdb
  std::function<std::string()> read;
};

/// What a .vdb file holds.
struct Volume {
  std::vector<VoxelGrid> grids;
  std::vector<Attribute> metadata;
  std::vector<CarriedGrid> carried;
};

}  // namespace skewfield
