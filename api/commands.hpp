#pragma once

#include "api/request.hpp"
#include "jobs/report.hpp"

namespace skewfield::api {

/// Runs the request's command, which it must have. It throws as runJob does.
Result runCommand(const Request& request);

/// Copies a model, by the rule for a fit's output. Throws as runJob does.
void saveModel(const Container& model, const Path& output, bool overwrite);

}  // namespace skewfield::api
