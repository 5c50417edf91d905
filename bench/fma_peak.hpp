#pragma once

#include <cstdint>

namespace skewfield {

/// Runs independent multiply-adds on the widest vectors that Highway allows, and returns how many numbers they made.
int64_t multiplyAndAdd(int rounds);

}  // namespace skewfield
