#pragma once

#include "api/skewfield.hpp"
#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"

namespace skewfield::api {

std::unique_ptr<Backend> chooseBackend(Device device, const Monitor& monitor);

}  // namespace skewfield::api
