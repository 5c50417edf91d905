#pragma once

#include <algorithm>

namespace skewfield {

enum class Operation { Union, Subtract, Intersect };

/// Of two numbers that are negative inside their solids.
template <typename T>
T operated(Operation operation, T first, T second) {
  return operation == Operation::Union ? std::min(first, second)
                                       : std::max(first, operation == Operation::Subtract ? -second : second);
}

}  // namespace skewfield
