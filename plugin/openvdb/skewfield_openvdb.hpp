#pragma once
// Fits and bakes OpenVDB grids in memory, for a host's own plugin. Build it against the host's OpenVDB and TBB: a
// second copy of either in the process would crash it. Failures are thrown as in api/skewfield.hpp.

#include <openvdb/openvdb.h>

#include "api/skewfield.hpp"

namespace skewfield::vdb {

struct Fitted {
  std::string bytes;  ///< a whole .skf file
  api::Report report;
};

/// The grids are only read. One that cannot be carried is named in a note and left out.
Fitted fit(const openvdb::GridPtrVec& grids, const api::FitOptions& options = {}, const api::Context& context = {});

/// The grids of a volume's .skf file, in their order.
openvdb::GridPtrVec bake(std::string_view bytes, const api::BakeOptions& options = {},
                         const api::Context& context = {});

}  // namespace skewfield::vdb
