#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield {

/// Without the closed parts and the cavities that hold less than a cube of this side. The mesh must have no colours
/// yet.
Mesh withoutSpecks(const Mesh& mesh, double side);

}  // namespace skewfield
