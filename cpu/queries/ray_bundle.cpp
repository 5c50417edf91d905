#include "cpu/queries/ray_bundle.hpp"

#include <memory>

namespace skewfield::cpu {

RayBundle& RayBundle::ofThread() {
  thread_local const auto bundle = std::make_unique<RayBundle>();
  return *bundle;
}

void RayBundle::shade(const QueryKernels& kernels, const Field& shader, const SeenDirections& seen,
                      std::span<const Ray> rays, const std::function<void(std::span<const int>, Row*)>& use) {
  lit_.clear();
  for (int ray = 0; ray < std::ssize(rays); ++ray) {
    if (traced_.rays[ray].last >= 0) lit_.push_back(ray);
  }
  Row* inputs = threadTile().activations[0];
  for (size_t first = 0; first < lit_.size(); first += kTile) {
    const auto own = std::span(lit_).subspan(first, std::min<size_t>(kTile, lit_.size() - first));
    for (size_t at = 0; at < own.size(); ++at)
      forShaderInputs(traced_.rays[own[at]], rays[own[at]].direction,
                      [&](int input, float value) { inputs[input].at[at] = value; });
    Row* outputs = kernels.forwardTile(shader, static_cast<int>(own.size()));
    for (size_t at = 0; at < own.size(); ++at) {
      const float sheen[] = {outputs[0].at[at], outputs[1].at[at], outputs[2].at[at]};
      addSheen(traced_.rays[own[at]].result, sheen, seen.gain(rays[own[at]].direction));
    }
    if (use) use(own, outputs);
  }
}

}  // namespace skewfield::cpu
