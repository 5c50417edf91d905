#pragma once

#include <cstddef>
#include <vector>

namespace skewfield {

/// The planes that make up training samples: each coordinate, each target, the weight, then the tolerance.
struct SampleLayout {
  int dims = 3, outputs = 1;

  constexpr int target(int output) const { return dims + output; }
  constexpr int weight() const { return dims + outputs; }
  constexpr int tolerance() const { return dims + outputs + 1; }
  constexpr int planes() const { return dims + outputs + 2; }
};

/// Training samples on the host, a plane at a time. Weights start at 1 and the rest at 0.
class Samples {
 public:
  Samples(SampleLayout layout, size_t count) : layout_(layout), count_(count), numbers_(layout.planes() * count) {
    for (size_t sample = 0; sample < count; ++sample) plane(layout.weight())[sample] = 1;
  }

  SampleLayout layout() const { return layout_; }
  size_t count() const { return count_; }
  float* plane(int plane) { return &numbers_[plane * count_]; }
  const float* plane(int plane) const { return &numbers_[plane * count_]; }

 private:
  SampleLayout layout_;
  size_t count_;
  std::vector<float> numbers_;
};

}  // namespace skewfield
