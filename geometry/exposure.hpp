#pragma once

#include <vector>

#include "core/base/monitor.hpp"
#include "geometry/contacts.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

struct BoundaryFace {
  Triangle triangle;
  uint32_t part = 0;  ///< as Contacts numbers them
};

struct ExposedFaces {
  std::vector<BoundaryFace> boundary;  ///< with the solid behind them and nothing in front
  std::vector<Triangle> bare;          ///< with nothing on either side
  std::vector<Triangle> buried;        ///< inside the solid, or beside a gap that is welded shut
  bool welded = false;                 ///< some such gap was found
  float seamWidth = 0;                 ///< if the bound on the work left the seams rough, how rough
};

/// Finds the faces on the surface of the patches' union, cutting up those that are partly buried. The work is at most
/// a fixed amount and so much for each triangle. `cutters` are the faces of what was subtracted from the solid.
ExposedFaces findExposedFaces(const std::vector<Patch>& patches, const std::vector<Triangle>& cutters,
                              const WindingTree& solid, float weldGap, const Monitor& monitor);

}  // namespace skewfield::geometry
