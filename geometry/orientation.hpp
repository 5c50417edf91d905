#pragma once

#include <vector>

#include "geometry/patches.hpp"

namespace skewfield::geometry {

/// Patches by what they are for.
struct OrientedPatches {
  std::vector<Patch> solid;   ///< facing out of the solid that they bound
  std::vector<Patch> sheets;  ///< with nothing on either side
  size_t cavities = 0;
  bool facedInward = false;  ///< the source did as a whole, like a room or a mesh that is inside out
};

/// Turns each patch to face the side from which rays escape, after Takayama et al., "A Simple Method for Correcting
/// Facet Orientations in Polygon Meshes Based on Ray Casting" (2014). A patch that cannot be seen keeps its winding
/// relative to the rest, which is all that tells a cavity from a buried part.
OrientedPatches orientPatches(std::vector<Patch> patches, const Vec3f& middle, const MeshRepair& repair);

/// The WindingTree's background for them.
inline std::optional<float> backgroundOf(const OrientedPatches& patches, const MeshRepair& repair) {
  return repair.keepOrientation ? std::optional(patches.facedInward ? 1.0F : 0.0F) : std::nullopt;
}

}  // namespace skewfield::geometry
