#pragma once

#include "core/field/field.hpp"
#include "io/file/bytes.hpp"

namespace skewfield::io {

/// Writes a quantised field of sparse levels. Reading it back gives exactly the same function.
void putField(ByteWriter& writer, const Field& field);
Field getField(ByteReader& reader);

}  // namespace skewfield::io
