#pragma once
// Between OpenVDB's grids and plain ones.

#include <openvdb/openvdb.h>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// The grid types that can be carried.
using CarriedGrids =
    openvdb::NumericGridTypes::Append<openvdb::Vec3GridTypes>::Append<openvdb::BoolGrid, openvdb::MaskGrid>;

/// Nothing if its type is not among those.
std::optional<VoxelGrid> toPlain(const openvdb::GridBase& grid);
/// Frees the blocks as it goes.
openvdb::GridBase::Ptr toOpenVdb(VoxelGrid grid);
/// Zero for a type that cannot be carried.
int componentsIfCarried(const openvdb::GridBase& grid);

}  // namespace skewfield::io
