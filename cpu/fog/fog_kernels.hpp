#pragma once
// Draws fog a cube of 8 voxels a side at a time, on the widest SIMD that the processor has.

#include <array>

namespace skewfield::cpu {

/// The multiples of the density at which fog is drawn, from a haze to a cloud. The kernel squares its way from one to
/// the next.
constexpr std::array<float, 4> kFogThicknesses{1, 4, 8, 16};
/// Light under this is none, which keeps the arithmetic out of the slow denormal range.
constexpr float kDarkFog = 1e-9F;

/// The 8 by 8 rays through a column of cubes, for each thickness. A pixel's two coordinates are the other axes, in
/// order.
struct alignas(32) FogPatch {
  using Pixels = std::array<std::array<float, 64>, kFogThicknesses.size()>;

  FogPatch() {
    for (auto& pixels : clear) pixels.fill(1);
  }

  Pixels clear, light{};
};

/// Takes the rays along each axis through one more cube, from its high side if `reversed`. Each is lit along one of the
/// other two. The densities are finite and not negative.
using FogKernel = void (*)(const float* densities, const std::array<FogPatch*, 3>& patches, bool reversed);

FogKernel bestFogKernel();

}  // namespace skewfield::cpu
