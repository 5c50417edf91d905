#pragma once

#include "core/base/monitor.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"
#include "kinds/sdf/model/sdf_model.hpp"

namespace skewfield {

/// Gives the colour of the surface at a point, in unit coordinates. Called from many threads.
using Paint = std::function<Vec3f(const Vec3f& point)>;

/// Points in the source's world that a camera must show, to show the whole model.
std::vector<Vec3d> outlineOf(const SdfModel& model, const Backend& backend);

/// The surface as clay under studio lights that move with the camera, on a transparent background. A room's
/// nearer walls are left out. A surface that is painted gets plain white light.
Picture renderSurface(const SdfModel& model, const Backend& backend, const Camera& camera, const Monitor& monitor,
                      const Paint& paint = {});

}  // namespace skewfield
