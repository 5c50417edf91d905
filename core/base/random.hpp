#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// SplitMix64 (Steele, Lea and Flood, 2014). Free to seed, so each piece of parallel work has its own stream,
/// and unlike <random>'s distributions it gives the same numbers with every standard library.
class Random {
 public:
  constexpr explicit Random(uint64_t seed, uint64_t stream = 0) : state_(scramble(scramble(seed) + stream)) {}

  constexpr uint64_t bits() { return scramble(state_ += 0x9e3779b97f4a7c15); }
  /// In [0, 1).
  constexpr float uniform() { return static_cast<float>(bits() >> 40) * 0x1p-24F; }
  float uniform(float low, float high) { return low + (high - low) * uniform(); }
  Vec3f inside(const Box3f& box) { return box.low + box.size() * Vec3f{uniform(), uniform(), uniform()}; }
  Vec3f direction() {
    const float z = uniform(-1, 1), angle = uniform(0, 6.2831853F), radius = std::sqrt(1 - z * z);
    return {radius * std::cos(angle), radius * std::sin(angle), z};
  }

 private:
  static constexpr uint64_t scramble(uint64_t z) {
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

  uint64_t state_;
};

/// The numbers below `count` in a random order.
inline std::vector<uint32_t> shuffledIndices(size_t count, uint64_t seed) {
  std::vector<uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  Random random(seed);
  for (size_t left = count; left > 1; --left) std::swap(order[left - 1], order[random.bits() % left]);
  return order;
}

}  // namespace skewfield
