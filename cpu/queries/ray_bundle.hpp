#pragma once

#include <functional>

#include "core/rays/ray_backend.hpp"
#include "cpu/queries/kernels.hpp"

namespace skewfield::cpu {

/// Rays that advance together by a few samples a round, so that the network gets whole tiles and few samples lie
/// behind the point where their ray ends. One per thread, and it only grows.
class RayBundle {
 public:
  static constexpr size_t kMostRays = 512;

  static RayBundle& ofThread();

  void trace(const QueryKernels& kernels, const Field& field, const MediumView& medium, std::span<const Ray> rays);
  /// Adds the sheen to the rays that took samples, a tile of them at a time. After each tile it calls
  /// `use(rays, outputs)`, while the thread's tile still holds the shader's activations.
  void shade(const QueryKernels& kernels, const Field& shader, const SeenDirections& seen, std::span<const Ray> rays,
             const std::function<void(std::span<const int>, Row*)>& use);
  const RayState& state(size_t ray) const { return rays_[ray]; }
  SampleArrays samples() { return {positions_.data(), outputs_.data(), states_.data(), width_}; }

 private:
  void makeRoom(size_t count);

  std::vector<RayState> rays_ = std::vector<RayState>(kMostRays);
  int width_ = kRadianceOutputs;
  std::vector<int> live_;
  std::vector<float> positions_, outputs_;
  std::vector<SampleState> states_;
};

}  // namespace skewfield::cpu
