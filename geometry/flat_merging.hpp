#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield::geometry {

/// In unit lengths: as flat as a file's decimals and single precision let a face be.
constexpr double kFlatWithin = 1.5e-6;

/// Removes the vertices that lie within `tolerance` of the faces that would take their place, as those inside a flat
/// face or along a straight edge do. No vertex moves, so what is flat or sharp stays exactly so, which a simplifier by
/// quadrics in single precision cannot promise. The mesh may have borders, and keeps its unused vertices.
void mergeFlatFaces(Mesh& mesh, double tolerance);

}  // namespace skewfield::geometry
