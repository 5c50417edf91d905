#pragma once

#include "core/field/field.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// Writes a quantised field of sparse levels. Reading it back gives exactly the same function.
void putField(ByteWriter& writer, const Field& field);
std::string encodeField(const Field& field);
/// A stream of format 1 may leave out its network's parameters, which then come from `donor`.
Field getField(ByteReader& reader, const Field* donor = nullptr);

/// The same two, for a field whose sparse levels may be followed by hashed ones.
void putMixedField(ByteWriter& writer, const Field& field);
Field getMixedField(ByteReader& reader);

}  // namespace skewfield
