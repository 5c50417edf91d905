#pragma once

#include "jobs/model.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

/// The subject's density and plain colours, as a bake has them: with no sheen, and no background.
Scene sceneOfRadiance(Job& job, const RadianceModel& model, const SceneLimits& limits);

}  // namespace skewfield
