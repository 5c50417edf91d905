#pragma once

#include <functional>
#include <span>
#include <utility>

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

/// The lengths along a ray, from zero on, at which it enters and leaves a box; out of order if it misses.
std::pair<double, double> crossBox(const Box3d& box, const Vec3d& origin, const Vec3d& direction);

}  // namespace skewfield
