#pragma once

#include "core/field/field.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// Of all the tables of one field together: 64 MB when it is open.
constexpr size_t kMaxHashedParameters = size_t{1} << 24;

/// Writes a quantised field of hashed levels. Reading it back gives exactly the same parameters.
void putHashedField(ByteWriter& writer, const Field& field);
Field getHashedField(ByteReader& reader);

}  // namespace skewfield
