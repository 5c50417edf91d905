#pragma once

#include "core/base/monitor.hpp"
#include "core/sdf/sdf_model.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"

namespace skewfield {

/// The surface as clay under studio lights that move with the camera, on a transparent background.
Picture renderSurface(const SdfModel& model, const Backend& backend, const Camera& camera, const Monitor& monitor);

}  // namespace skewfield
