#pragma once
// Codes any set of triangles, closed or not. The order of the faces and vertices is not kept. See
// docs/reference/format.md.

#include "core/file/bytes.hpp"
#include "core/mesh/face_set.hpp"

namespace skewfield {

/// Each face must have three different vertices.
void putFaceSet(ByteWriter& writer, const FaceSet& set);
FaceSet getFaceSet(ByteReader& reader);

}  // namespace skewfield
