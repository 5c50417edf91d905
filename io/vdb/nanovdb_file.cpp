#include "io/vdb/grid_files.hpp"
// NanoVDB's converters need OpenVDB's headers first.
#include <nanovdb/util/IO.h>
#include <nanovdb/util/OpenToNanoVDB.h>

namespace skewfield::io {

void writeNanoVdb(std::ostream& stream, const openvdb::GridPtrVec& grids) {
  for (const auto& grid : grids) {
    nanovdb::io::writeGrid(stream, nanovdb::openToNanoVDB(dynamic_cast<const openvdb::FloatGrid&>(*grid)),
                           nanovdb::io::Codec::NONE);
  }
}

}  // namespace skewfield::io
