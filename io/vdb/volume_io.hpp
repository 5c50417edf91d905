#pragma once
// Volumes to and from files, for code that does not include OpenVDB.

#include <memory>

#include "core/base/monitor.hpp"
#include "core/file/files.hpp"
#include "core/mesh/mesh.hpp"
#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// True for .vdb and .nvdb.
inline bool isVdb(const Path& path) { return extensionOf(path) == ".vdb" || extensionOf(path) == ".nvdb"; }

/// A file's grids, whose voxels are read when they are asked for.
struct VolumeSource {
  struct Grid {
    GridHeader header;  ///< with at least the name, and how many components there are
    double size;        ///< in proportion to the work of fitting it
    std::function<VoxelGrid()> read;
  };

  std::vector<Attribute> metadata;
  std::vector<Grid> grids;
};

/// Names each grid that cannot be carried in a note, and refuses a file that has only those.
VolumeSource openVolume(const Path& path, const Monitor& monitor);
/// The same, with every grid read.
Volume readVolume(const Path& path, const Monitor& monitor);

struct GridChanges {
  std::optional<double> voxelSize;
  bool levelSetsToFog = false;
};

/// Of a .vdb. The default is Blosc, or zip if OpenVDB was built without it.
enum class Compression { Default, Blosc, Zip, None };

/// Writes grids one at a time, so that only one need be in memory. The file appears on `commit`.
class VolumeWriter {
 public:
  VolumeWriter(const Path& path, const std::vector<Attribute>& metadata, const std::vector<std::string>& names,
               Compression compression);
  ~VolumeWriter();

  /// In the order of the names. Returns the number of active voxels written.
  uint64_t add(VoxelGrid grid, const GridChanges& changes);
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

Mesh meshOfLevelSet(VoxelGrid levelSet, const GridChanges& changes);

}  // namespace skewfield::io
