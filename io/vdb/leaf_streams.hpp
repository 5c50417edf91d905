#pragma once
// OpenVDB reads and writes a grid's leaves one after another, and spends most of that time in Blosc. These hand runs of
// them to many threads.

#include <openvdb/openvdb.h>

#include <ostream>
#include <span>

namespace skewfield::io {

/// The grid has just had its topology from the stream. `starts` are the leaves' places in `tree`, where the last ends.
void readLeaves(openvdb::GridBase& grid, std::istream& stream, std::string_view tree, std::span<const size_t> starts);
/// After the grid's topology.
void writeLeaves(const openvdb::GridBase& grid, std::ostream& stream);

}  // namespace skewfield::io
