#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield {

/// Drops the closed parts that face inward, which cannot be seen from outside. The mesh must have no colours yet.
Mesh withoutCavities(const Mesh& mesh);

}  // namespace skewfield
