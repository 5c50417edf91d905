#pragma once
// Chooses which vertices a sparse level has.

#include <span>
#include <vector>

#include "core/base/vec3.hpp"
#include "core/field/field.hpp"

namespace skewfield {

struct PointSpan {
  std::span<const float> coordinates;
  int dims = 3;
};

/// Every vertex of the cells that meet a box, with a few more at its walls.
std::vector<Vertex> verticesCovering(Lattice lattice, float scale, const Box3f& box);

/// The vertices around which the points' root-mean-square error passes `threshold`.
std::vector<Vertex> verticesWhereWrong(Lattice lattice, float scale, PointSpan points, std::span<const float> errors,
                                       float threshold);

/// Every vertex that has some weight at one of the points.
std::vector<Vertex> verticesTouched(Lattice lattice, float scale, PointSpan points);

/// A sparse level with these vertices besides its own.
Level withMoreVertices(Level level, std::vector<Vertex> vertices);

/// Every vertex that the points touch, from the one with the most error around it down.
std::vector<Vertex> verticesByError(Lattice lattice, float scale, PointSpan points, std::span<const float> errors);

}  // namespace skewfield
