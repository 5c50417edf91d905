#pragma once

#include "codec/entropy/context_mixer.hpp"
#include "core/field/field.hpp"
#include "core/file/bytes.hpp"

namespace skewfield {

/// Of all the tables of one field together: 64 MB when it is open.
constexpr size_t kMaxHashedParameters = size_t{1} << 24;

/// A hashed level, but for its table.
void putHashedLevel(ByteWriter& writer, const Level& level);
/// `parameters` gains its own, and is held to the limit.
Level getHashedLevel(ByteReader& reader, size_t& parameters);
/// The tables of those levels that are hashed.
void codeHashedTables(BitCoder& coder, Field& field);

/// Writes a quantised field of hashed levels. Reading it back gives exactly the same parameters.
void putHashedField(ByteWriter& writer, const Field& field);
Field getHashedField(ByteReader& reader);

}  // namespace skewfield
