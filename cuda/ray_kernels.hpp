#pragma once
// The kernels that take rays through a radiance field, a thread to a ray. Every pointer is to device memory.

#include "core/rays/ray_backend.hpp"
#include "cuda/kernels.hpp"

namespace skewfield::cuda {

/// Rays advance in a fixed number of rounds, so that the host need not ask how many are left.
constexpr int kRayRounds = 8;

/// What the kernels count. It starts as zeros.
struct RayCounts {
  PointRun rounds[kRayRounds];  ///< the samples that each asked for, with or without room
  RayTotals totals;
};

struct RaysView {
  MediumView medium;
  Ray* rays;
  RayState* states;
  RayResult* results;  ///< one whose ray was cut has a negative number of samples
  size_t count;
  SampleArrays samples;
  uint32_t capacity;  ///< in samples
  RayCounts* counts;
};

/// The shader's side of the rays.
struct ShadingView {
  SeenDirections seen;
  float *inputs, *outputs;  ///< ray by ray
  /// In planes that lie `stride` floats apart: the inputs and then the derivatives for the outputs; those for the
  /// inputs.
  float *lessons, *byInputs;
  uint32_t stride;
};

struct HitsView {
  Vec3f* positions;
  float* errors;
  unsigned long long* count;  ///< of all that there have been. The type is atomicAdd's
};

/// Where a step leaves what it has learned.
struct HarvestView {
  float* planes;  ///< the samples to learn from, in planes that lie `capacity` floats apart
  uint32_t capacity;
  uint32_t* marks;
  HitsView hits;
  RayProbe* probes;
};

void launchDraw(const PhotosView& photos, const RayDraw& draw, DrawnPixel* pixels, Ray* rays, const Stream& stream);
/// Composites each ray's waiting samples, and appends the round's. Round kRayRounds only composites.
void launchAdvance(const RaysView& rays, int round, const Stream& stream);
void launchShaderInputs(const RaysView& rays, const ShadingView& shading, const Stream& stream);
/// Adds the sheen to the results.
void launchSheen(const RaysView& rays, const ShadingView& shading, const Stream& stream);
void launchShaderLessons(const RaysView& rays, const ShadingView& shading, const PhotosView& photos,
                         const DrawnPixel* pixels, const RayLoss& loss, const Stream& stream);
/// Follows the shader's backward pass.
void launchDifferentiate(const RaysView& rays, const ShadingView& shading, const PhotosView& photos,
                         const DrawnPixel* pixels, const RayStep& step, const HarvestView& harvest,
                         const Stream& stream);

}  // namespace skewfield::cuda
