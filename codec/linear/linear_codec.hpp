#pragma once

#include "core/file/bytes.hpp"
#include "core/linear/linear_model.hpp"

namespace skewfield {

/// How many of a table's slots each token has.
std::array<uint32_t, kTokens> slotsOf(const TokenLevels& levels);
/// Makes its slots from its tables.
void prepareTables(LinearModel& model);

void putLinearModel(ByteWriter& writer, const LinearModel& model);
LinearModel getLinearModel(ByteReader& reader);

}  // namespace skewfield
