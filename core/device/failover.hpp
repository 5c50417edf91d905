#pragma once

#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"

namespace skewfield {

/// A back end that works on `device` until that throws a DeviceError, and from then on on `spare`, with a note.
/// Training goes on from a recent copy of the parameters, and repeats the steps since. What it makes must not outlive
/// it.
std::unique_ptr<Backend> withFailover(std::unique_ptr<Backend> device, std::unique_ptr<Backend> spare, Monitor monitor);

}  // namespace skewfield
