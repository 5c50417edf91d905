#include "cuda/ray_kernels.hpp"

#include "cuda/launch.cuh"

namespace skewfield::cuda {
namespace {

__global__ void advanceRays(const __grid_constant__ RaysView view, bool starting, int each, RayCounts* counts) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  const Ray ray = view.rays[index];
  RayState state = starting ? startOf(view.medium, ray) : view.states[index];
  if (composite(view.medium, ray, state, view.samples)) {
    // It marches twice: once to learn how many places to claim, and once to fill them.
    float ahead = state.distance, position[3];
    while (state.waiting < each && nextSample(view.medium, ray, ahead, position)) ++state.waiting;
    state.first = atomicAdd(&counts->samples, state.waiting);
    for (int sample = state.first; sample < state.first + state.waiting; ++sample) {
      nextSample(view.medium, ray, state.distance, view.samples.positions + 3 * sample);
      view.samples.states[sample].distance = state.distance;
    }
    state.distance = ahead;
    if (state.waiting > 0) atomicAdd(&counts->liveRays, 1);
  }
  view.states[index] = state;
  view.results[index] = state.result;
}

__global__ void differentiateRays(const __grid_constant__ RaysView view, const RayTarget* targets, RayLoss loss,
                                  BackwardSamplesView backward, RayCounts* counts) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  const auto mark = [&](uint32_t cell) { atomicOr(backward.marks + cell / 32, 1U << cell % 32); };
  const auto learn = [&](const float* position, const float* derivatives) {
    const int at = atomicAdd(&counts->backwardSamples, 1);
    if (at >= backward.capacity) return;
#pragma unroll
    for (int plane = 0; plane < 3 + kRadianceOutputs; ++plane)
      backward.planes[plane * backward.capacity + at] = plane < 3 ? position[plane] : derivatives[plane - 3];
  };
  differentiate(view.medium, view.rays[index], targets[index], loss, view.states[index], view.samples, mark, learn);
}

}  // namespace

void launchAdvance(const RaysView& rays, bool starting, int each, RayCounts* counts, const Stream& stream) {
  launch(advanceRays, blocksFor(rays.count, kThreads), 0, stream, rays, starting, each, counts);
}

void launchDifferentiate(const RaysView& rays, const RayTarget* targets, const RayLoss& loss,
                         BackwardSamplesView backward, RayCounts* counts, const Stream& stream) {
  launch(differentiateRays, blocksFor(rays.count, kThreads), 0, stream, rays, targets, loss, backward, counts);
}

}  // namespace skewfield::cuda
