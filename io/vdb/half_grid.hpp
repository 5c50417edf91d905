#pragma once
// OpenVDB 13's grid of half floats, which earlier releases lack. It is carried as floats that are saved as halves,
// which every release opens.

#include <openvdb/openvdb.h>

namespace skewfield::io {

using HalfGrid = openvdb::Grid<openvdb::tree::Tree4<openvdb::math::half, 5, 4, 3>::Type>;

/// An empty one, if `type` is its name. It is not registered with OpenVDB, whose list a host may share.
openvdb::GridBase::Ptr createIfHalfGrid(const std::string& type);

}  // namespace skewfield::io
