#pragma once

#include <memory>

#include "geometry/exposure.hpp"

namespace skewfield::geometry {

/// A mesh after its repair.
struct RepairedMesh {
  WindingTree solid;
  std::vector<BoundaryFace> boundary;
  std::vector<Triangle> caps, sheets;
  std::vector<Triangle> welds;   ///< buried faces, with every gap that is welded shut beside one
  float shell = 0, weldGap = 0;  ///< in unit lengths
  bool enclosed = false;
  float sheetSlack = 1;  ///< as SurfacePoint::slack
};

/// The solid, and the sheets that are thickened beside it.
std::unique_ptr<Shape> solidShape(const UnitFrame& frame, RepairedMesh mesh);

}  // namespace skewfield::geometry
