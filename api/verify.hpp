#pragma once

#include "api/request.hpp"

namespace skewfield::api {

/// Gives the job a miss for every reason, unless the model is whole and could take the place of its source.
Result verify(Job& job, const Request& request);

}  // namespace skewfield::api
