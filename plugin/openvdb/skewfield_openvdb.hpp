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

/// The grids are only read. One that cannot be carried is named in a note and left out.
Fitted fit(const openvdb::GridPtrVec& grids, const Flags& flags = {}, const Progress& progress = {});

/// The grids of a volume's .skf file, in their order.
openvdb::GridPtrVec bake(std::string_view bytes, const Flags& flags = {});

}  // namespace skf::vdb
