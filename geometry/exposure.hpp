#pragma once

#include <vector>

#include "geometry/patches.hpp"
#include "geometry/winding_tree.hpp"

namespace skewfield::geometry {

struct ExposedFaces {
  std::vector<Triangle> boundary;  ///< with the solid behind them and nothing in front
  std::vector<Triangle> bare;      ///< with nothing on either side
  double buriedArea = 0;
};

/// Finds the faces on the surface of the patches' union, cutting up those that are partly buried.
ExposedFaces findExposedFaces(const std::vector<Patch>& patches, const WindingTree& solid);

}  // namespace skewfield::geometry
