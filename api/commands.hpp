#pragma once

#include "api/request.hpp"

namespace skewfield::api {

/// Runs the request's command, which it must have. It throws as runJob does.
Report runCommand(const Request& request);

}  // namespace skewfield::api
