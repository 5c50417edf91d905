#pragma once
// Chooses which vertices a sparse 3D level has.

#include <span>
#include <vector>

#include "core/base/vec3.hpp"
#include "core/field/field.hpp"

namespace skewfield {

/// Every vertex of the cells that meet a box, with a few more at its walls.
std::vector<Vertex> verticesCovering(Lattice lattice, float scale, const Box3f& box);

/// The vertices around which the points' root-mean-square error passes `threshold`.
std::vector<Vertex> verticesWhereWrong(Lattice lattice, float scale, std::span<const Vec3f> points,
                                       std::span<const float> errors, float threshold);

}  // namespace skewfield
