#pragma once

#include <vector>

#include "geometry/patches.hpp"

namespace skewfield::geometry {

/// Patches by what they are for.
struct OrientedPatches {
  std::vector<Patch> solid;   ///< facing out of the solid that they bound
  std::vector<Patch> sheets;  ///< with nothing on either side
  size_t cavities = 0;
};

/// Turns each patch to face the side from which rays escape, after Takayama et al., "A Simple Method for Correcting
/// Facet Orientations in Polygon Meshes Based on Ray Casting" (2014). A patch that cannot be seen keeps its winding
/// relative to the rest, which is all that tells a cavity from a buried part.
OrientedPatches orientPatches(std::vector<Patch> patches, bool openPatchesAreSheets);

}  // namespace skewfield::geometry
