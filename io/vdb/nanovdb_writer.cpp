#include "io/vdb/grid_files.hpp"
// NanoVDB's converters need OpenVDB's headers first.
#include <nanovdb/util/IO.h>
#include <nanovdb/util/OpenToNanoVDB.h>

namespace skewfield::io {

void writeNanoVdb(std::ostream& stream, const openvdb::GridPtrVec& grids) {
  // Each type adds much to the build time, so these are only the ones that renderers read.
  using Types = openvdb::TypeList<openvdb::FloatGrid, openvdb::DoubleGrid, openvdb::Vec3SGrid, openvdb::Int32Grid>;
  for (const auto& grid : grids) {
    const auto write = [&](const auto& typed) {
      nanovdb::io::writeGrid(stream, nanovdb::openToNanoVDB(typed), nanovdb::io::Codec::NONE);
    };
    if (!grid->transform().isLinear() || !grid->transform().hasUniformScale() || !grid->apply<Types>(write)) {
      throw Error(
          "grid '{}' does not fit .nvdb, which takes float, double, vec3s and int32 grids with cubic voxels; write "
          ".vdb, or pick grids with --grid",
          grid->getName());
    }
  }
}

}  // namespace skewfield::io
