#pragma once
// OpenVDB and NanoVDB files as grids in memory. Slow to compile: include it only within io/vdb and plugin/openvdb.

#include <openvdb/openvdb.h>

#include <deque>
#include <fstream>

#include "core/file/atomic_file.hpp"
#include "io/nanovdb/nanovdb_reader.hpp"
#include "io/nanovdb/nanovdb_writer.hpp"
#include "io/vdb/vdb_structure.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield::io {

/// OpenVDB refuses a transform whose determinant is below 3e-15.
constexpr double kSmallestVoxel = 1.5e-5;

struct GridFile {
  struct Grid {
    std::string name;
    int components;
    double size;
    uint64_t bytes;
    std::function<VoxelGrid()> read;
  };

  std::vector<Grid> grids;
  openvdb::MetaMap metadata;
  std::vector<CarriedGrid> carried;
  std::vector<LeftOutGrid> leftOut;

  /// A grid that is already in memory. One that is not modelled is left out.
  void add(const openvdb::GridBase::Ptr& grid);
};

/// Writes .vdb or .nvdb, by the extension. io::File needs every grid at once and ignores a failed write, and io::Stream
/// leaves out the offsets that let hosts load one grid alone.
class GridWriter : openvdb::io::Archive {
 public:
  GridWriter(const Path& path, const openvdb::MetaMap& metadata, const std::vector<std::string>& names,
             const GridFileFormat& format, std::vector<CarriedGrid> carried = {});

  void add(const openvdb::GridBase::Ptr& grid);
  void commit();

 private:
  /// `write` gives where the leaves' values start.
  void addGrid(const std::string& name, const std::string& type, bool half, const std::function<int64_t()>& write);
  /// Those that come before so many of the others.
  void addCarried(size_t place);

  Path path_;
  AtomicFile file_;
  openvdb::io::StreamMetadata::Ptr streamMetadata_ = std::make_shared<openvdb::io::StreamMetadata>();
  std::ofstream stream_;
  std::optional<NanoVdbWriter> nano_;
  std::deque<CarriedGrid> carried_;
  size_t added_ = 0;
  std::map<std::string, size_t> counts_, written_;  ///< of each name
};

GridFile readOpenVdb(const Path& path);

VolumeSource toSource(GridFile file);
openvdb::GridBase::Ptr bakedGrid(VoxelGrid plain, const GridChanges& changes);

}  // namespace skewfield::io
