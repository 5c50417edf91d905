#pragma once
// What `bake` can do to a level set of floats or doubles on its way out.

#include <openvdb/openvdb.h>

#include "core/mesh/mesh.hpp"

namespace skewfield::io {

/// At another voxel size, with a band as many voxels wide.
openvdb::GridBase::Ptr rebuilt(const openvdb::GridBase& levelSet, double voxelSize);
void turnToFog(openvdb::GridBase& levelSet);
/// Closed, and facing outward.
Mesh surfaceOf(const openvdb::GridBase& levelSet);

}  // namespace skewfield::io
