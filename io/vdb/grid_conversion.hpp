#pragma once
// Between OpenVDB's grids and plain ones.

#include <openvdb/openvdb.h>

#include "core/voxels/voxel_grid.hpp"

namespace skewfield::io {

/// The types whose voxels a model holds.
using ModelledGrids = openvdb::RealGridTypes::Append<openvdb::IntegerGridTypes>::Append<openvdb::Vec3GridTypes>::Append<
    openvdb::BoolGrid, openvdb::MaskGrid>;

/// By way of the registry: constructing the type would compile all of its tree's code a second time.
template <typename Grid>
typename Grid::Ptr emptyGrid(const typename Grid::ValueType& background) {
  openvdb::initialize();
  auto grid = std::static_pointer_cast<Grid>(openvdb::GridBase::createGrid(Grid::gridType()));
  grid->tree().root().setBackground(background, false);
  return grid;
}

/// Nothing if its type is neither among those nor a HalfGrid.
std::optional<VoxelGrid> toPlain(const openvdb::GridBase& grid);
/// The same for one that has just been read, which it empties as it goes.
VoxelGrid takePlain(openvdb::GridBase& grid);
/// Frees the blocks as it goes.
openvdb::GridBase::Ptr toOpenVdb(VoxelGrid grid);
/// Zero for a type that is not modelled.
int componentsIfModelled(const openvdb::GridBase& grid);

}  // namespace skewfield::io
