#pragma once

#include <functional>
#include <span>

#include "core/base/monitor.hpp"
#include "core/view/camera.hpp"
#include "core/view/picture.hpp"

namespace skewfield {

/// Gives the light along each of a batch of directions from the camera. Called from many threads.
using Shader = std::function<void(std::span<const Vec3d> directions, std::span<Pixel> results)>;

/// Averages `raysPerSide` squared rays in each pixel.
Picture renderPicture(const Camera& camera, int raysPerSide, const Shader& shader, const Monitor& monitor);

/// Puts the picture over a dark, graded background.
void addBackdrop(Picture& picture);

}  // namespace skewfield
