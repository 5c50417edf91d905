#pragma once
// What a model or an input holds, as `info` gives it.

#include <variant>

#include "core/field/field.hpp"
#include "core/file/files.hpp"
#include "core/measure/range.hpp"
#include "core/view/camera.hpp"
#include "core/view/image_format.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield {

struct FieldInfo {
  size_t levels = 0, parameters = 0;
  Lattice lattice = Lattice::Simplex;
  std::optional<Network> network;  ///< none for smooth splines
};

FieldInfo infoOf(const Field& field);

struct MeshInfo {
  size_t vertices = 0, triangles = 0;
  Box3d bounds;
};

struct ScanInfo {
  size_t points = 0;
  bool normals = false;
  Box3d bounds;
};

struct SdfInfo {
  Box3d bounds;
  std::optional<FieldInfo> field;
  size_t faces = 0;  ///< in its place
};

struct GridInfo {
  std::string name, label, type, gridClass;
  bool half = false;
  double voxelSize = 0;
  uint64_t activeVoxels = 0;
  Range range;               ///< of its ordinary values
  double extent = 0;         ///< its longest side in the world
  std::string fieldStorage;  ///< empty unless it is a field alone
};

struct CarriedInfo {
  std::string name, contents;  ///< such as "points"

  bool operator==(const CarriedInfo&) const = default;
};

struct VolumeInfo {
  std::vector<Attribute> metadata;
  std::vector<GridInfo> grids;
  std::string bakeMark;
  std::vector<CarriedInfo> carried;
};

struct ChunkInfo {
  int first = 0, last = 0;
  uint64_t bytes = 0;
  bool temporal = false;
};

struct SequenceInfo {
  std::vector<int> frames;
  std::optional<std::vector<ChunkInfo>> chunks;       ///< of a model
  std::optional<std::pair<int, VolumeInfo>> example;  ///< one frame, with its number
  std::optional<std::vector<GridInfo>> baked;         ///< each grid over all the frames of a bake
  std::optional<std::array<size_t, 2>> shard;         ///< of a part: which, from 1, and of how many
};

/// A camera whose photo is not there has an empty path, and one whose size is not known a width of zero.
struct CaptureInfo {
  struct Shot {
    Path name, photo;
    Camera camera;
  };
  std::vector<Shot> shots;
};

struct FootageInfo {
  std::optional<size_t> photos;  ///< none for a video
};

struct RadianceInfo {
  Box3d bounds;
  FieldInfo field;
  Vec3d up;
  bool background = false;
};

struct ColumnInfo {
  std::string name;
  Range range;
  bool warped = false;
  double heldOutPsnr = 0;
};

struct TableInfo {
  size_t rows = 0, width = 0;
  std::vector<ColumnInfo> columns;  ///< no more than a fit could take
};

struct FunctionInfo {
  uint64_t rows = 0, heldOutRows = 0;
  std::vector<ColumnInfo> axes, channels;
  FieldInfo field;
};

using Contents = std::variant<std::monostate, MeshInfo, ScanInfo, SdfInfo, VolumeInfo, SequenceInfo, CaptureInfo,
                              FootageInfo, RadianceInfo, ImageFormat, TableInfo, FunctionInfo>;

}  // namespace skewfield
