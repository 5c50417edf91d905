#pragma once
// Fits and bakes OpenVDB grids in memory, for a host's own plugin. Build it from source against the host's OpenVDB and
// TBB: a second copy of either in the process would crash it. Flags, progress and errors are as in skewfield.hpp.

#include <openvdb/openvdb.h>

#include "skewfield.hpp"

namespace skf::vdb {

struct Fitted {
  std::string bytes;  ///< a whole .skf file
  Report report;
};

/// Takes the flags of `skewfield fit`. The grids are only read, must not change during the call, and are not kept. One
/// that cannot be carried is left out, which is a miss in the report. Throws skf::Error if a grid is null, if none can
/// be carried, or for a wrong flag. Calls may run side by side.
Fitted fit(const openvdb::GridPtrVec& grids, const Flags& flags = {}, const Progress& progress = {});

/// The grids of a volume's whole .skf file, in their order, newly made for the caller. Takes the flags of `skewfield
/// bake`. Throws skf::Error if the bytes are damaged or hold another kind of model. Calls may run side by side.
openvdb::GridPtrVec bake(std::string_view bytes, const Flags& flags = {});

}  // namespace skf::vdb
