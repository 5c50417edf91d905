#pragma once
// The structure of a .vdb file, read without OpenVDB. That library trusts every length in a file, and writes past its
// buffers if one is wrong, so it is given only bytes that have been walked here first.

#include "core/file/files.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// OpenVDB 1.0's format.
constexpr uint32_t kOldestVdbFormat = 222;
/// That of OpenVDB 3.2 to 12, which is the one written.
constexpr uint32_t kCommonVdbFormat = 224;
/// OpenVDB 13's differs only in that it may hold a HalfGrid, so any build reads it.
constexpr uint32_t kNewestVdbFormat = 225;
constexpr size_t kVdbFormatAt = 8;

struct VdbHeader {
  uint32_t format = 0, libraryMajor = 0, libraryMinor = 0;
  bool hasOffsets = false;  ///< without them, only a walk through a grid finds the next
  std::string identifier;   ///< new each time that a file is written
  std::vector<Attribute> metadata;
  uint32_t grids = 0;
  uint64_t end = 0;
};

struct VdbDescriptor {
  std::string uniqueName, type;
  std::string statedType;  ///< with any mark of half floats
  std::string parent;      ///< the unique name of the grid whose tree it shares, or empty
  uint64_t start = 0;      ///< of the grid's own bytes
  uint64_t buffers = 0;    ///< of its leaves' values; only if the file has offsets
  uint64_t end = 0;        ///< likewise
};

VdbHeader readVdbHeader(const InputFile& file);
VdbDescriptor readVdbDescriptor(const InputFile& file, const VdbHeader& header, uint64_t offset);
/// Whether a grid starts here, as one does after the last if the count of grids is damaged.
bool startsVdbGrid(const InputFile& file, uint64_t offset);

/// What comes before a grid's tree.
struct VdbGridHead {
  uint32_t compression = 0;
  std::vector<Attribute> metadata;
  size_t transformAt = 0, treeAt = 0;
};

VdbGridHead parseVdbGridHead(std::string_view grid);

/// How a type of tree is stored.
struct VdbTreeFormat {
  enum class Leaves { Values, Bools, Masks };

  size_t valueBytes = 0;
  size_t halfBytes = 0;  ///< of a value that is saved as half floats, or 0 if they are not
  Leaves leaves = Leaves::Values;
};

struct VdbTreeLayout {
  size_t bytes = 0;
  std::vector<size_t> leaves;  ///< where each one's values start
};

/// Checks every count and length of a tree against its masks.
VdbTreeLayout checkVdbTree(std::string_view tree, uint32_t compression, const VdbTreeFormat& format);

}  // namespace skewfield::io
