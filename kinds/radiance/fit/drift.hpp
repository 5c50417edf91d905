#pragma once
// A field follows its cameras, so corrections that they share meet no resistance, and the world would wander.

#include "kinds/radiance/fit/photo_aligner.hpp"

namespace skewfield {

/// Takes out the turn, shift, scale and gain that all the photos share.
void removeDrift(std::span<PhotoCorrection> corrections, std::span<const Camera> cameras, double distance);

/// Draws back the part of the corrections that varies smoothly from camera to camera, which only bends the scene or
/// stands for gloss. It draws hard if the rest is small beside `cellAngle`, that of the field's finest cell, since the
/// poses were then good. `rate` is that of the corrections' own steps, from 1 down to 0.
void resistBending(std::span<PhotoCorrection> corrections, std::span<const Camera> cameras, double distance,
                   double cellAngle, double rate);

}  // namespace skewfield
