#pragma once

#include <vector>

#include "core/base/monitor.hpp"
#include "geometry/patches.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

/// Triangles across the patches' holes, where the winding number passes 1/2 with no face there. Without them the
/// distance would jump from positive to negative in mid-air.
std::vector<Triangle> capHoles(const std::vector<Patch>& patches, const WindingTree& solid, const Monitor& monitor);

}  // namespace skewfield::geometry
