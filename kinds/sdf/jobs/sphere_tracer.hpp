#pragma once

#include "core/base/monitor.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// The surface as clay under studio lights that move with the camera, on a transparent background.
Picture renderSurface(const SdfModel& model, const Backend& backend, const Camera& camera, const Monitor& monitor);

}  // namespace skewfield
