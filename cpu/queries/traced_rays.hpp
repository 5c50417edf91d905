#pragma once

#include "core/base/large_vector.hpp"
#include "core/rays/compositing.hpp"
#include "cpu/tile.hpp"

namespace skewfield::cpu {

/// Rays that advance together, and their samples. It only grows.
struct TracedRays {
  static constexpr int kMost = 512;
  /// With room for a whole vector past the last ray.
  template <typename T>
  using Lanes = std::array<T, kMost + kMaxLanes>;

  /// The rays that have not ended, a plane for each number.
  struct alignas(64) Live {
    Lanes<float> origin[3], direction[3], distance, end;
    Lanes<float> wanted;  ///< how many more samples each may take before the network is asked about them
    Lanes<uint32_t> ray;
  };

  SampleArrays samples() { return {positions.data(), outputs.data(), states.data(), width}; }
  void makeRoom(size_t count) {
    if (count <= states.size()) return;
    states.resize(2 * count);
    positions.resize(3 * states.size());
    outputs.resize(kRadianceOutputs * states.size());
  }

  Live live;
  std::array<RayState, kMost> rays;
  int width = kRadianceOutputs;
  LargeVector<float> positions, outputs;
  std::vector<SampleState> states;
};

}  // namespace skewfield::cpu
