#pragma once

#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// A box of numbers, each at the middle of a unit cell.
class DenseCube {
 public:
  explicit DenseCube(const Vec3i& size = {}) : size_(size), cells_(static_cast<size_t>(size.x) * size.y * size.z) {}

  const Vec3i& size() const { return size_; }
  const std::vector<float>& cells() const { return cells_; }
  std::vector<float>& cells() { return cells_; }
  float& operator[](const Vec3i& at) { return cells_[indexOf(at)]; }
  float operator[](const Vec3i& at) const { return cells_[indexOf(at)]; }

  /// Trilinear, and level beyond the outer cells. Each side must be at least 2.
  float blend(const Vec3f& point) const {
    const Vec3f inside = Box3f{{}, size_.as<float>() - Vec3f::all(1.001F)}.clamp(point - Vec3f::all(0.5F));
    const Vec3i low = inside.as<int>();
    const Vec3f t = inside - low.as<float>();
    const float* cell = &cells_[indexOf(low)];
    const auto mix = [](float a, float b, float share) { return a + (b - a) * share; };
    const auto plane = [&](const float* at) {
      return mix(mix(at[0], at[1], t.z), mix(at[size_.z], at[size_.z + 1], t.z), t.y);
    };
    return mix(plane(cell), plane(cell + indexOf({1, 0, 0})), t.x);
  }

 private:
  size_t indexOf(const Vec3i& at) const { return (static_cast<size_t>(at.x) * size_.y + at.y) * size_.z + at.z; }

  Vec3i size_;
  std::vector<float> cells_;
};

}  // namespace skewfield
