#pragma once

#include <memory>

#include "core/field/backend.hpp"

namespace skewfield::cpu {

/// The Backend on this processor's best SIMD instructions. With the same thread count, its results repeat exactly.
std::unique_ptr<Backend> makeBackend();

}  // namespace skewfield::cpu
