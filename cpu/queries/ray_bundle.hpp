#pragma once

#include <functional>

#include "core/rays/ray_backend.hpp"
#include "cpu/queries/kernels.hpp"

namespace skewfield::cpu {

/// Rays that are traced and shaded together. One per thread.
class RayBundle {
 public:
  static constexpr size_t kMostRays = TracedRays::kMost;

  static RayBundle& ofThread();

  void trace(const QueryKernels& kernels, const Field& field, const MediumView& medium, std::span<const Ray> rays) {
    kernels.trace(field, medium, rays, traced_);
  }
  /// Adds the sheen to the rays that took samples, a tile of them at a time. After each tile it calls
  /// `use(rays, outputs)`, while the thread's tile still holds the shader's activations.
  void shade(const QueryKernels& kernels, const Field& shader, const SeenDirections& seen, std::span<const Ray> rays,
             const std::function<void(std::span<const int>, Row*)>& use);
  const RayState& state(size_t ray) const { return traced_.rays[ray]; }
  SampleArrays samples() { return traced_.samples(); }

 private:
  TracedRays traced_;
  std::vector<int> lit_;  ///< those that took samples
};

}  // namespace skewfield::cpu
