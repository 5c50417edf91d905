#pragma once

#include "api/jobs.hpp"
#include "core/base/monitor.hpp"
#include "core/field/backend.hpp"

namespace skewfield::api {

std::unique_ptr<Backend> chooseBackend(Device device, const Monitor& monitor);

}  // namespace skewfield::api
