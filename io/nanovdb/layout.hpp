#pragma once
// Where things lie in a NanoVDB file of major version 32. The library's headers are not used: conda-forge ships none,
// their names change between releases, and their reader trusts every offset in a file.

#include <array>
#include <cstdint>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io::nano {

constexpr uint32_t kMajorVersion = 32;
/// The last digit tells a file from a raw grid in later releases.
constexpr std::string_view kSignature = "NanoVDB";
constexpr uint32_t majorOf(uint32_t version) { return version >> 21; }

enum class Codec : uint16_t { None, Zip, Blosc };
enum class GridClass : uint32_t { Unknown, LevelSet, FogVolume, Staggered, PointIndex, PointData };
/// OpenVDB's names for the first of those.
constexpr std::array<std::string_view, 4> kClassNames{"unknown", "level set", "fog volume", "staggered"};

struct FileHead {
  std::array<char, 8> signature;
  uint32_t version;
  uint16_t grids;
  Codec codec;
};

/// One for each grid follows the file's head, each with the grid's name behind it.
struct FileEntry {
  uint64_t gridBytes, storedBytes, nameHash, voxels;
  uint32_t type;
  GridClass gridClass;
  std::array<double, 6> worldBox;
  std::array<int32_t, 6> indexBox;
  std::array<double, 3> voxelSize;
  uint32_t nameBytes;
  std::array<uint32_t, 4> nodes;
  std::array<uint32_t, 3> activeTiles;
  Codec codec;
  uint16_t unused;
  uint32_t version;
};

template <typename Real>
struct Map {
  std::array<Real, 9> matrix, inverse;  ///< by rows
  std::array<Real, 3> shift;
  Real taper;
};

/// The start of a grid. Arrays by level run from the leaves up.
struct GridHead {
  std::array<char, 8> signature;
  uint32_t headChecksum, tailChecksum, version, flags, index, count;
  uint64_t bytes;
  std::array<char, 256> name;
  Map<float> roughMap;
  Map<double> map;
  std::array<double, 6> worldBox;
  std::array<double, 3> voxelSize;
  GridClass gridClass;
  uint32_t type;
  std::array<uint64_t, 4> blindData;

  std::array<uint64_t, 4> firstNode;  ///< counted from here
  std::array<uint32_t, 3> nodes, activeTiles;
  uint64_t voxels;
};
constexpr size_t kTreeAt = offsetof(GridHead, firstNode);
static_assert(sizeof(FileHead) == 16 && sizeof(FileEntry) == 176 && kTreeAt == 672 && sizeof(GridHead) == 736);

/// How a leaf holds its values.
enum class Leaf { Plain, Bits, MaskOnly, Codes };

/// Levels count from the leaves, 0, to the root, 3.
struct Layout {
  uint32_t number;  ///< of the type, in a file
  ValueType type;
  Leaf leaf = Leaf::Plain;
  size_t codeBits = 0;  ///< 0 where each leaf has its own

  static constexpr int kRoot = 3;
  static constexpr size_t kTableSizeAt = 24;
  static constexpr size_t kLeafFlagsAt = 15;
  static constexpr size_t kCodesAt = 96;
  static constexpr size_t kTileChildAt = 8;
  static constexpr size_t kTileStateAt = 16;
  /// A root tile's key has this many bits of each coordinate, x highest.
  static constexpr int kKeyBits = 21;

  static constexpr size_t padded(size_t bytes, size_t to = 32) { return (bytes + to - 1) / to * to; }
  static constexpr int sideBits(int level) { return 3 + level; }
  static constexpr size_t slots(int level) { return size_t{1} << 3 * sideBits(level); }
  /// In voxels, of a slot of a node above the leaves.
  static constexpr int slotSide(int level) { return kTileSides.at(level - 1); }
  static constexpr size_t activeAt(int level) { return level == 0 ? 16 : 32; }
  static constexpr size_t childrenAt(int level) { return activeAt(level) + slots(level) / 8; }

  size_t valueBytes() const { return type.bytes(); }
  size_t numberBytes() const { return valueBytes() / type.components; }
  size_t backgroundAt() const { return padded(kTableSizeAt + 4, numberBytes()); }
  /// The least and the greatest value, then the mean and the deviation, which are as wide as one number.
  size_t statisticsAt(int level) const {
    return level == kRoot ? backgroundAt() + valueBytes() : childrenAt(level) + (level == 0 ? 0 : slots(level) / 8);
  }
  size_t tableAt(int level) const { return padded(statisticsAt(level) + 2 * (valueBytes() + numberBytes())); }
  size_t tileValueAt() const { return padded(kTileStateAt + 4, numberBytes()); }
  size_t slotBytes(int level) const {
    return level == kRoot ? padded(tileValueAt() + valueBytes()) : level == 0 ? valueBytes() : padded(valueBytes(), 8);
  }
  /// Of a node below the root, or a leaf that is plain or has codes of a set width.
  size_t nodeBytes(int level) const {
    if (level == 0 && leaf == Leaf::Codes) return kCodesAt + codeBits * kBlockVoxels / 8;
    return padded(tableAt(level) + slots(level) * slotBytes(level));
  }
};

/// The types that can be carried.
inline const std::array<Layout, 12> kLayouts{{{1, {}},
                                              {2, {Scalar::Double}},
                                              {4, {Scalar::Int32}},
                                              {5, {Scalar::Int64}},
                                              {6, {Scalar::Float, 3}},
                                              {7, {Scalar::Double, 3}},
                                              {8, {Scalar::Mask}, Leaf::MaskOnly},
                                              {11, {Scalar::Bool}, Leaf::Bits},
                                              {13, {}, Leaf::Codes, 4},
                                              {14, {}, Leaf::Codes, 8},
                                              {15, {}, Leaf::Codes, 16},
                                              {16, {}, Leaf::Codes}}};

}  // namespace skewfield::io::nano
