#pragma once

#include "core/base/monitor.hpp"
#include "core/mesh/closed_mesh.hpp"
#include "core/mesh/operation.hpp"

namespace skewfield::geometry {

/// Whether all that lies far away is inside the result.
bool isEnclosed(const ClosedMesh& first, Operation operation, const ClosedMesh& second);
/// A box that holds the result's surface. It is empty if there can be none.
Box3d boundsOf(const ClosedMesh& first, Operation operation, std::span<const ClosedMesh> others);

/// Applies the operation with each of the others in turn. Faces are cut where they cross, so none moves.
ClosedMesh combined(const ClosedMesh& first, Operation operation, std::span<const ClosedMesh> others,
                    const Monitor& monitor);

}  // namespace skewfield::geometry
