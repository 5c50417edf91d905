#pragma once
// OpenVDB and NanoVDB files as grids in memory. Slow to compile: include it only within io/vdb and plugin/openvdb.

#include <openvdb/openvdb.h>

#include "io/nanovdb/nanovdb_reader.hpp"
#include "io/vdb/volume_io.hpp"

namespace skewfield::io {

/// OpenVDB refuses a transform whose determinant is below 3e-15.
constexpr double kSmallestVoxel = 1.5e-5;

struct GridFile {
  openvdb::GridPtrVec grids;
  openvdb::MetaMap metadata;
  std::vector<LeftOutGrid> leftOut;
};

/// As .vdb or .nvdb, by the extension.
void writeGrids(const Path& path, const GridFile& file);

GridFile readOpenVdb(const Path& path);

Volume toVolume(GridFile file, const Monitor& monitor);
openvdb::GridBase::Ptr bakedGrid(VoxelGrid plain, const GridChanges& changes);

void writeNanoVdb(std::ostream& stream, const openvdb::GridPtrVec& grids);

}  // namespace skewfield::io
