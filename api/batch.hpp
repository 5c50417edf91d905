#pragma once

#include "api/request.hpp"

namespace skewfield::api {

/// Whether it is a fit of several inputs, or into a folder.
bool isBatch(const Request& request);

/// Fits each input to a model of its own name in the output folder, several at a time. One that fails stops no other.
Result fitEach(const Request& request);

}  // namespace skewfield::api
