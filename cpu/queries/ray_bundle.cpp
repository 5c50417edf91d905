#include "cpu/queries/ray_bundle.hpp"

#include <numeric>

namespace skewfield::cpu {
namespace {

/// A ray that lets less than this through is about to end, and takes half as many samples a round.
constexpr float kNearlyEnded = 0.2F;

}  // namespace

RayBundle& RayBundle::ofThread() {
  thread_local RayBundle bundle;
  return bundle;
}

void RayBundle::trace(const QueryKernels& kernels, const Field& field, const MediumView& medium,
                      std::span<const Ray> rays) {
  width_ = field.outputs();
  live_.resize(rays.size());
  std::iota(live_.begin(), live_.end(), 0);
  for (size_t ray = 0; ray < rays.size(); ++ray) rays_[ray] = startOf(medium, rays[ray]);
  int used = 0;
  for (int round = 0; !live_.empty(); ++round) {
    const int begin = used, each = std::max(2 + round / 4, kBlock / static_cast<int>(live_.size()));
    makeRoom(used + each * live_.size());
    for (const int ray : live_) {
      RayState& state = rays_[ray];
      state.first = used;
      const int end = used + (state.transmittance < kNearlyEnded ? each / 2 : each);
      while (used < end && nextSample(medium, rays[ray], state.distance, &positions_[size_t{3} * used]))
        states_[used++].distance = state.distance;
      state.waiting = used - state.first;
    }
    kernels.evaluate(field, {}, positions_.data() + 3 * begin, used - begin, outputs_.data() + width_ * begin, nullptr);
    std::erase_if(live_, [&](int ray) { return !composite(medium, rays[ray], rays_[ray], samples()); });
  }
}

void RayBundle::shade(const QueryKernels& kernels, const Field& shader, const SeenDirections& seen,
                      std::span<const Ray> rays, const std::function<void(std::span<const int>, Row*)>& use) {
  live_.clear();
  for (int ray = 0; ray < std::ssize(rays); ++ray) {
    if (rays_[ray].last >= 0) live_.push_back(ray);
  }
  Row* inputs = threadTile().activations[0];
  for (size_t first = 0; first < live_.size(); first += kTile) {
    const auto own = std::span(live_).subspan(first, std::min<size_t>(kTile, live_.size() - first));
    for (size_t at = 0; at < own.size(); ++at)
      forShaderInputs(rays_[own[at]], rays[own[at]].direction,
                      [&](int input, float value) { inputs[input].at[at] = value; });
    Row* outputs = kernels.forwardTile(shader, static_cast<int>(own.size()));
    for (size_t at = 0; at < own.size(); ++at) {
      const float sheen[] = {outputs[0].at[at], outputs[1].at[at], outputs[2].at[at]};
      addSheen(rays_[own[at]].result, sheen, seen.gain(rays[own[at]].direction));
    }
    if (use) use(own, outputs);
  }
}

void RayBundle::makeRoom(size_t count) {
  if (count <= states_.size()) return;
  states_.resize(2 * count);
  positions_.resize(3 * states_.size());
  outputs_.resize(kRadianceOutputs * states_.size());
}

}  // namespace skewfield::cpu
