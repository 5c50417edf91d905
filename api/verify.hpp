#pragma once

#include "api/request.hpp"

namespace skewfield::api {

/// Fails the job, with every reason, unless the model is whole and could take the place of its source.
void verify(Job& job, const Request& request);

}  // namespace skewfield::api
