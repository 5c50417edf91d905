#pragma once

#include "core/field/query_backend.hpp"

namespace skewfield::cpu {

/// The QueryBackend on this processor's best SIMD instructions.
std::unique_ptr<QueryBackend> makeQueryBackend();

}  // namespace skewfield::cpu
