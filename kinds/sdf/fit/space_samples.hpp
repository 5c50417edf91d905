#pragma once

#include <vector>

#include "core/mesh/shape.hpp"
#include "train/spline_descent.hpp"

namespace skewfield {

/// Samples that make a field a distance away from the surface. Their tolerance grows with the distance, and one that
/// stays outside it gains weight.
class SpaceSamples {
 public:
  SpaceSamples(const Shape& shape, uint64_t seed) : shape_(shape), seed_(seed) {}

  /// `goal` is the mean surface error that the fit will end at, and `stage` the one that it now aims at; both in unit
  /// lengths.
  void appendTo(std::vector<WeightedResidual>& samples, const Evaluator& field, float goal, float stage);

 private:
  struct Probe {
    Vec3f position;
    float distance = 0, boost = 1;
  };

  size_t fullCount() const;
  void growTo(size_t count);
  void addNeighbours(std::span<const size_t> parents);

  const Shape& shape_;
  uint64_t seed_;
  std::vector<Probe> probes_;
  size_t spread_ = 0;  ///< how many of them are not another's neighbour
};

}  // namespace skewfield
