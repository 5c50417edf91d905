#include "cuda/ray_kernels.hpp"

#include "cuda/launch.cuh"

namespace skewfield::cuda {
namespace {

__global__ void drawRays(const __grid_constant__ PhotosView photos, RayDraw draw, DrawnPixel* pixels, Ray* rays) {
  const size_t index = globalIndex();
  if (index >= draw.count) return;
  const DrawnPixel pixel = drawPixel(photos, draw, index);
  pixels[index] = pixel;
  rays[index] = rayOf(photos, pixel);
}

/// Short at first, since most rays end soon. The last takes all that is left.
__device__ __forceinline__ int samplesInRound(int round) {
  return round + 1 == kRayRounds ? 1 << 16 : round == 0 ? 4 : 2 << round;
}

/// Claims places for a ray's next samples, and fills them. False if there was no room for all.
__device__ __forceinline__ bool appendSamples(const RaysView& view, const Ray& ray, int round, uint32_t start,
                                              RayState& state) {
  // It marches twice: once to learn how many places to claim, and once to fill them.
  float ahead = state.distance, position[3];
  while (state.waiting < samplesInRound(round) && nextSample(view.medium, ray, ahead, position)) ++state.waiting;
  if (state.waiting > 0) {
    const uint32_t first = start + atomicAdd(&view.counts->rounds[round].count, static_cast<uint32_t>(state.waiting));
    const uint32_t end = first + state.waiting;
    for (size_t sample = first; sample < end && sample < view.capacity; ++sample) {
      nextSample(view.medium, ray, state.distance, view.samples.positions + 3 * sample);
      view.samples.states[sample].distance = state.distance;
    }
    if (end > view.capacity) return false;
    state.first = static_cast<int>(first);
  }
  state.distance = ahead;
  return true;
}

__global__ void advanceRays(const __grid_constant__ RaysView view, int round) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  const uint32_t start = round == 0 ? 0 : view.counts->rounds[round - 1].first + view.counts->rounds[round - 1].count;
  if (index == 0 && round < kRayRounds) view.counts->rounds[round].first = start;
  if (round > 0 && view.states[index].waiting == 0) return;
  const Ray ray = view.rays[index];
  RayState state = round == 0 ? startOf(view.medium, ray) : view.states[index];
  if (composite(view.medium, ray, state, view.samples) && round < kRayRounds &&
      !appendSamples(view, ray, round, start, state)) {
    state.waiting = 0;
    state.result.samples = -1;
    atomicAdd(&view.counts->totals.cut, 1U);
  }
  view.states[index] = state;
  view.results[index] = state.result;
}

__global__ void listShaderInputs(const __grid_constant__ RaysView view, const __grid_constant__ ShadingView shading) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  forShaderInputs(view.states[index], view.rays[index].direction,
                  [&](int input, float value) { shading.inputs[index * kShaderInputs + input] = value; });
}

__global__ void addSheens(const __grid_constant__ RaysView view, const __grid_constant__ ShadingView shading) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  addSheen(view.results[index], shading.outputs + index * kShaderOutputs,
           shading.seen.gain(view.rays[index].direction));
}

__device__ __forceinline__ RaySlopes slopesOfRay(const RaysView& view, const ShadingView& shading, size_t index,
                                                 const RayTarget& target, const RayLoss& loss) {
  return slopesOf(view.results[index], shading.outputs + index * kShaderOutputs,
                  shading.seen.gain(view.rays[index].direction), target, loss);
}

__global__ void listShaderLessons(const __grid_constant__ RaysView view, const __grid_constant__ ShadingView shading,
                                  const __grid_constant__ PhotosView photos, const DrawnPixel* pixels, RayLoss loss) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  for (size_t input = 0; input < kShaderInputs; ++input)
    shading.lessons[input * shading.stride + index] = shading.inputs[index * kShaderInputs + input];
  const RayTarget target = targetOf(photos, pixels[index]);
  const RaySlopes slopes = slopesOfRay(view, shading, index, target, loss);
  const float scale = view.results[index].samples < 0 ? 0 : target.weight / kSheenUnit;
  for (size_t channel = 0; channel < kShaderOutputs; ++channel)
    shading.lessons[(kShaderInputs + channel) * shading.stride + index] = scale * slopes.byShader[channel];
}

__global__ void differentiateRays(const __grid_constant__ RaysView view, const __grid_constant__ ShadingView shading,
                                  const __grid_constant__ PhotosView photos, const DrawnPixel* pixels,
                                  const __grid_constant__ RayStep step, HarvestView harvest) {
  const size_t index = globalIndex();
  if (index >= view.count) return;
  const DrawnPixel pixel = pixels[index];
  const RayTarget target = targetOf(photos, pixel);
  const RayResult& result = view.results[index];
  if (index < step.probes) harvest.probes[index] = {pixel, target, result};
  if (result.samples < 0) return;

  RayTotals& totals = view.counts->totals;
  const float error = squaredError(result, target);
  // Of two rays from one patch, either may be the one that is remembered.
  photos.errors[pixel.patch] = rememberedError(photos.errors[pixel.patch], error, step.draw);
  atomicAdd(&totals.samples, static_cast<uint32_t>(result.samples));
  atomicAdd(&totals.opacity, result.alpha);
  atomicAdd(&totals.weight, target.weight);
  atomicAdd(&totals.error, error * target.weight);
  if (result.hit[0] >= 0) {
    atomicAdd(&totals.hits, 1U);
    const size_t at = atomicAdd(harvest.hits.count, 1ULL) % Hits::kMost;
    harvest.hits.positions[at] = {result.hit[0], result.hit[1], result.hit[2]};
    harvest.hits.errors[at] = sqrtf(error) * target.weight;
  }
  const auto mark = [&](uint32_t cell) { atomicOr(harvest.marks + cell / 32, 1U << cell % 32); };
  const auto learn = [&](const float* position, const float* derivatives) {
    const uint32_t at = atomicAdd(&totals.learned, 1U);
    if (at >= harvest.capacity) return;
#pragma unroll
    for (int plane = 0; plane < 3 + kRadianceOutputs; ++plane)
      harvest.planes[plane * harvest.capacity + at] = plane < 3 ? position[plane] : derivatives[plane - 3];
  };
  const RaySlopes slopes = slopesOfRay(view, shading, index, target, step.loss);
  float bySums[kRadianceOutputs];
#pragma unroll
  for (size_t sum = 0; sum < kRadianceOutputs; ++sum)
    bySums[sum] = shading.byInputs[sum * shading.stride + index] * (kSheenUnit / target.weight);
  for (int sum = 0; sum < kFirstFeature; ++sum) bySums[sum] += slopes.bySums[sum];
  differentiate(view.medium, view.rays[index], target.weight, step.loss, view.states[index], bySums, view.samples, mark,
                learn);
}

}  // namespace

void launchDraw(const PhotosView& photos, const RayDraw& draw, DrawnPixel* pixels, Ray* rays, const Stream& stream) {
  launch(drawRays, blocksFor(draw.count, kThreads), 0, stream, photos, draw, pixels, rays);
}

void launchAdvance(const RaysView& rays, int round, const Stream& stream) {
  launch(advanceRays, blocksFor(rays.count, kThreads), 0, stream, rays, round);
}

void launchShaderInputs(const RaysView& rays, const ShadingView& shading, const Stream& stream) {
  launch(listShaderInputs, blocksFor(rays.count, kThreads), 0, stream, rays, shading);
}

void launchSheen(const RaysView& rays, const ShadingView& shading, const Stream& stream) {
  launch(addSheens, blocksFor(rays.count, kThreads), 0, stream, rays, shading);
}

void launchShaderLessons(const RaysView& rays, const ShadingView& shading, const PhotosView& photos,
                         const DrawnPixel* pixels, const RayLoss& loss, const Stream& stream) {
  launch(listShaderLessons, blocksFor(rays.count, kThreads), 0, stream, rays, shading, photos, pixels, loss);
}

void launchDifferentiate(const RaysView& rays, const ShadingView& shading, const PhotosView& photos,
                         const DrawnPixel* pixels, const RayStep& step, const HarvestView& harvest,
                         const Stream& stream) {
  launch(differentiateRays, blocksFor(rays.count, kThreads), 0, stream, rays, shading, photos, pixels, step, harvest);
}

}  // namespace skewfield::cuda
