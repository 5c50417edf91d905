#pragma once

#include "core/file/bytes.hpp"
#include "core/spline/packed_splines.hpp"

namespace skewfield {

/// Reading it back takes little more memory than the field does. docs/reference/format.md describes the bytes.
void putPackedSplines(ByteWriter& writer, const PackedSplines& field);
PackedSplines getPackedSplines(ByteReader& reader);

}  // namespace skewfield
