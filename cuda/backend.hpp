#pragma once

#include <memory>

#include "core/base/error.hpp"
#include "core/field/backend.hpp"

namespace skewfield::cuda {

/// The Backend on the first visible card. Throws DeviceAbsent, or an Error that says why the card cannot be used.
/// Atomic additions make its training differ a little from run to run.
std::unique_ptr<Backend> makeBackend();

}  // namespace skewfield::cuda
