#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield::geometry {

/// Takes out bumps that are under about `reach` edges wide, by filtering the normals and then moving the vertices
/// to suit them. What is round does not shrink. The mesh stays in the box, and on its walls.
void smoothKeepingCreases(Mesh& mesh, double reach, const Box3d& box);

}  // namespace skewfield::geometry
