#pragma once

#include "core/file/bytes.hpp"
#include "core/spline/spline_field.hpp"

namespace skewfield {

/// Every level must be rounded. docs/reference/format.md describes the bytes.
void putSplineField(ByteWriter& writer, const SplineField& field);
SplineField getSplineField(ByteReader& reader);

}  // namespace skewfield
