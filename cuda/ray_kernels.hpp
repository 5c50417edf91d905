#pragma once
// The kernels that take rays through a radiance field, a thread to a ray. Every pointer is to device memory.

#include "core/rays/compositing.hpp"
#include "cuda/runtime.hpp"

namespace skewfield::cuda {

struct RaysView {
  MediumView medium;
  const Ray* rays;
  RayState* states;
  RayResult* results;
  size_t count;
  SampleArrays samples;
};

/// Counts that the host reads after each round.
struct RayCounts {
  int samples, liveRays, backwardSamples;
};

/// The samples to learn from, in planes that lie `capacity` floats apart.
struct BackwardSamplesView {
  float* planes;
  int capacity;
  uint32_t* marks;
};

/// Composites each ray's waiting samples and appends up to `each` more, for which there must be room.
void launchAdvance(const RaysView& rays, bool starting, int each, RayCounts* counts, const Stream& stream);
void launchDifferentiate(const RaysView& rays, const RayTarget* targets, const RayLoss& loss,
                         BackwardSamplesView backward, RayCounts* counts, const Stream& stream);

}  // namespace skewfield::cuda
