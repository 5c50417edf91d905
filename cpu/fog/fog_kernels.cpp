// The lanes are a row of voxels along z, whatever the target's width, so they are the compiler's own vectors.
#include "cpu/fog/fog_kernels.hpp"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/fog/fog_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skewfield::cpu::HWY_NAMESPACE {
namespace {

using Row = float __attribute__((vector_size(32)));

/// The share of the light that comes from all round, so that shadows are not black.
constexpr float kAmbient = 0.15F;
/// Half of a voxel passes at least this, so that the product of a few stays clear of denormals.
constexpr float kLeastThroughHalf = 1e-3F;
/// The density at which it does so even in the thinnest fog.
constexpr float kDensestDrawn = 14;

HWY_INLINE Row rowAt(const float* numbers) {
  Row row;
  std::memcpy(&row, numbers, sizeof row);
  return row;
}
HWY_INLINE void put(Row row, float* numbers) { std::memcpy(numbers, &row, sizeof row); }
HWY_INLINE Row atLeast(Row row, float least) { return row > least ? row : Row{} + least; }

/// One less than e to the power of minus half of it, by Taylor's series on an eighth of that, and three doublings. Kept
/// as a difference from 1, a faint density loses no precision.
HWY_INLINE Row lossInHalf(Row density) {
  const Row x = (density < kDensestDrawn ? density : Row{} + kDensestDrawn) * (-1.0F / 16);
  Row loss = x + x * x * (1.0F / 2 + x * (1.0F / 6 + x * (1.0F / 24 + x * (1.0F / 120))));
  for (int doubling = 0; doubling < 3; ++doubling) loss = loss * (loss + 2);
  return loss;
}

/// Moves the lanes along a ray by so many, and fills in with ones.
template <bool Reversed, int By>
HWY_INLINE Row delayed(Row row) {
  const Row ones = Row{} + 1;
  constexpr int kFirst = Reversed ? By : 8 - By;
  return __builtin_shufflevector(Reversed ? row : ones, Reversed ? ones : row, kFirst, kFirst + 1, kFirst + 2,
                                 kFirst + 3, kFirst + 4, kFirst + 5, kFirst + 6, kFirst + 7);
}

HWY_INLINE float sumOf(Row row) {
  const auto four = __builtin_shufflevector(row, row, 0, 1, 2, 3) + __builtin_shufflevector(row, row, 4, 5, 6, 7);
  const auto two = four + __builtin_shufflevector(four, four, 2, 3, 2, 3);
  return two[0] + two[1];
}

template <bool Reversed>
void drawCube(const float* densities, const std::array<FogPatch*, 3>& patches) {
  FogPatch &alongX = *patches[0], &alongY = *patches[1], &alongZ = *patches[2];
  for (size_t step = 0; step < 64; ++step) {
    const size_t row = Reversed ? 63 - step : step, atX = row % 8 * 8, atY = row / 8 * 8;
    const Row density = rowAt(densities + 8 * row);
    if (sumOf(density) == 0) continue;
    Row loss = lossInHalf(density);
#pragma GCC unroll 4
    for (size_t thickness = 0; thickness < kFogThicknesses.size(); ++thickness) {
      const Row half = atLeast(loss + 1, kLeastThroughHalf), through = half * half;
      // Along z the lanes are on one ray, so each gets the product of those before it.
      Row passed = atLeast(through * delayed<Reversed, 1>(through), kDarkFog);
      passed = atLeast(passed * delayed<Reversed, 2>(passed), kDarkFog);
      passed = passed * delayed<Reversed, 4>(passed);
      const float entering = alongZ.clear[thickness][row];
      const Row clear[] = {rowAt(&alongX.clear[thickness][atX]), rowAt(&alongY.clear[thickness][atY]),
                           delayed<Reversed, 1>(passed) * entering};
      const Row stopped = 1 - through, lit = half * (1 - kAmbient);
      const auto lightOn = [&](int axis) HWY_ATTR {
        return clear[axis] * stopped * (kAmbient + lit * clear[(axis + (Reversed ? 2 : 1)) % 3]);
      };
      put(rowAt(&alongX.light[thickness][atX]) + lightOn(0), &alongX.light[thickness][atX]);
      put(rowAt(&alongY.light[thickness][atY]) + lightOn(1), &alongY.light[thickness][atY]);
      alongZ.light[thickness][row] += sumOf(lightOn(2));
      put(atLeast(clear[0] * through, kDarkFog), &alongX.clear[thickness][atX]);
      put(atLeast(clear[1] * through, kDarkFog), &alongY.clear[thickness][atY]);
      const float leaving = entering * passed[Reversed ? 0 : 7];
      alongZ.clear[thickness][row] = leaving > kDarkFog ? leaving : kDarkFog;
      loss = loss * (loss + 2);
      if (thickness == 0) loss = loss * (loss + 2);
    }
  }
}

void drawFog(const float* densities, const std::array<FogPatch*, 3>& patches, bool reversed) {
  reversed ? drawCube<true>(densities, patches) : drawCube<false>(densities, patches);
}

}  // namespace

FogKernel targetFogKernel() { return drawFog; }

}  // namespace skewfield::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skewfield::cpu {

HWY_EXPORT(targetFogKernel);

FogKernel bestFogKernel() { return HWY_DYNAMIC_DISPATCH(targetFogKernel)(); }

}  // namespace skewfield::cpu
#endif
