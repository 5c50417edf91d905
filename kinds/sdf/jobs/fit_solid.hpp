#pragma once

#include "jobs/model_output.hpp"
#include "jobs/source.hpp"

namespace skewfield {

/// Fits a mesh, a scan, a formula or a recipe, and stores it as faces or as a field.
Result fitSolidSource(Job& job, const Source& source, ModelOutput& output, const Options& options);

}  // namespace skewfield
