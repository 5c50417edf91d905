#pragma once
// The 9/7 wavelet of Cohen, Daubechies and Feauveau, by lifting, scaled so that squared errors carry over nearly as
// they are. It only adds and multiplies, so it gives the same floats on every machine.

#include <span>

namespace skewfield {

/// In place, on rows of `width` numbers. Each level leaves its coarse half first along each axis, and the next level
/// works on that corner.
void forwardWavelet(std::span<float> plane, int width, int height);
void inverseWavelet(std::span<float> plane, int width, int height);

}  // namespace skewfield
