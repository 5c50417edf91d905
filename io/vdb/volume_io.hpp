#pragma once
// Volumes to and from files, for code that does not include OpenVDB.

#include <functional>
#include <memory>

#include "core/file/files.hpp"
#include "core/mesh/mesh.hpp"
#include "core/voxels/voxel_grid.hpp"
#include "io/nanovdb/nanovdb_reader.hpp"

namespace skewfield::io {

/// True for .vdb and .nvdb.
inline bool isVdb(const Path& path) { return extensionOf(path) == ".vdb" || extensionOf(path) == ".nvdb"; }

/// A file's grids, whose voxels are read when they are asked for.
struct VolumeSource {
  struct Grid {
    GridHeader header;  ///< with at least the name, and how many components there are
    double size;        ///< in proportion to the work of fitting it
    uint64_t bytes;     ///< that it takes in its file
    std::function<VoxelGrid()> read;
  };

  std::vector<Attribute> metadata;  ///< but for the mark of a bake
  std::vector<Grid> grids;
  std::vector<CarriedGrid> carried;
  std::vector<LeftOutGrid> leftOut;  ///< only those in memory or in a .nvdb
  uint64_t bytes = 0;                ///< of the file, less those of the grids that are left out

  /// With every grid read.
  Volume read() const;
};

inline VolumeSource::Grid heldGrid(const std::shared_ptr<const VoxelGrid>& grid, uint64_t bytes) {
  return {grid->header, static_cast<double>(grid->blocks.size()) * grid->header.type.components, bytes,
          [grid] { return *grid; }};
}

/// Refuses a file whose grids are all left out.
VolumeSource openVolume(const Path& path);
/// Such as "left out grid 'particles': it holds points, which Skewfield cannot carry".
std::string describeLeftOut(const LeftOutGrid& grid);

/// Such as "points".
std::string contentsOf(const std::string& type);

struct GridChanges {
  std::optional<double> voxelSize;
  bool levelSetsToFog = false;
};

/// Of a .vdb. The default is Blosc, or zip if OpenVDB was built without it.
enum class Compression { Default, Blosc, Zip, None };

struct GridFileFormat {
  Compression compression = Compression::Default;
  std::string mark;  ///< see bake_mark.hpp
  int bits = 0;      ///< of each voxel of a .nvdb's float grids, or 0 for whole floats
};

/// Writes grids one at a time, so that only one need be in memory. The file appears on `commit`.
class VolumeWriter {
 public:
  /// A .nvdb takes no carried grids.
  VolumeWriter(const Path& path, const std::vector<Attribute>& metadata, const std::vector<std::string>& names,
               const GridFileFormat& format, const std::vector<CarriedGrid>& carried = {});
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
