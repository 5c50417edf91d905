#pragma once
// Whether a shape is better stored as its own faces or as a field.

#include "kinds/sdf/fit/thin_parts.hpp"

namespace skewfield {

/// Whether it has so many faces that a field suits it better, whatever they are like.
bool isTooDenseForFaces(const Shape& shape);
/// Such as "it has flat faces", or empty if a field suits it better. The boundary is as FaceStorage gives it.
std::string reasonForFaces(const Shape& shape, const ThinParts& thin, const Mesh& boundary);

}  // namespace skewfield
