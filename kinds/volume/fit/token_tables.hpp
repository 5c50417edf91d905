#pragma once

#include "codec/linear/linear_channel.hpp"

namespace skewfield {

/// Clusters the contexts, and gives the model a table for each cluster. Returns about how many bytes the tokens and the
/// tables will take.
double chooseTables(const TokenCounts& counts, LinearModel& model);

}  // namespace skewfield
