#pragma once

#include "jobs/page/page.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// The runtime's own arrays, with the code that reads them. Throws for a linear field.
io::ShaderModel distanceShaderOf(const SdfModel& model);

/// That shader if there is room for it, and otherwise distances in cells.
Scene sceneOfSurface(Job& job, const SdfModel& model, const SceneLimits& limits);

}  // namespace skewfield
