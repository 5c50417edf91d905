#pragma once

#include <span>

#include "core/mesh/mesh.hpp"
#include "core/mesh/triangle.hpp"

namespace skewfield::geometry {

/// From one vertex to another.
using Edge = std::array<uint32_t, 2>;

/// The sides of faces that no side runs back along, in order. There are none if the faces are closed.
std::vector<Edge> openEdgesOf(std::span<const Face> faces);

/// Joins triangles in unit coordinates into a mesh, and mends the cracks and T-junctions that cutting them left.
Mesh stitched(std::span<const Triangle> triangles);

/// Gives each corner its new number, and drops the faces that are then left with under three.
void renumber(std::vector<Face>& faces, std::span<const uint32_t> numbers);

/// Adds faces until no edge is open. Borders that run within `reach` of each other are joined, and any other is capped.
void closeBorders(Mesh& mesh, double reach);

}  // namespace skewfield::geometry
