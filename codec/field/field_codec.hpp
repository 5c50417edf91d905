#pragma once

#include "core/field/field.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// Writes a quantised field of sparse levels. Reading it back gives exactly the same function.
/// The network's parameters are left out if a `donor` with the same ones is given, both here and when reading.
void putField(ByteWriter& writer, const Field& field, const Field* donor = nullptr);
std::string encodeField(const Field& field, const Field* donor = nullptr);
Field getField(ByteReader& reader, const Field* donor = nullptr);

}  // namespace skewfield
