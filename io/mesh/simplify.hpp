#pragma once

#include "core/mesh/mesh.hpp"

namespace skewfield::io {

/// Collapses a closed mesh's edges until it has at most `triangles`, or the next would move it by over `error`, in its
/// own units. It stays closed, and the vertices that remain do not move.
Mesh simplified(const Mesh& mesh, size_t triangles, double error);
/// Where an edge of a closed mesh has over two faces, this gives them edges of their own. The surface stays where it
/// is.
void separateSharedEdges(Mesh& mesh);
/// Goes on for as long as that brings it nearer to `triangles`, whatever the error. If the count is `required`, it
/// throws rather than fall short.
Mesh decimated(const Mesh& mesh, size_t triangles, bool required);

}  // namespace skewfield::io
