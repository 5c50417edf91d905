#pragma once
// OpenVDB and NanoVDB files as grids in memory. Slow to compile: include it only within io/vdb.

#include <openvdb/openvdb.h>

#include "io/file/files.hpp"

namespace skewfield::io {

/// OpenVDB refuses a transform whose determinant is below 3e-15.
constexpr double kSmallestVoxel = 1.5e-5;

struct GridFile {
  openvdb::GridPtrVec grids;
  openvdb::MetaMap metadata;
};

/// As .vdb or .nvdb, by the extension.
void writeGrids(const Path& path, const GridFile& file);

/// The bytes of a .nvdb file.
void writeNanoVdb(std::ostream& stream, const openvdb::GridPtrVec& grids);

}  // namespace skewfield::io
