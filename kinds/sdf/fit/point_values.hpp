#pragma once

#include <vector>

#include "core/base/parallel_sort.hpp"
#include "core/base/vec3.hpp"
#include "core/field/backend.hpp"

namespace skewfield {

/// A field's values at some points, and its gradients if they are asked for.
struct PointValues {
  PointValues(const Evaluator& field, std::span<const Vec3f> points, bool withGradients) {
    parallelResize(values, points.size());
    parallelResize(gradients, withGradients ? points.size() : 0);
    field.evaluate(flat(points), values, flatOutput(gradients));
  }

  std::vector<float> values;
  std::vector<Vec3f> gradients;
};

template <typename Range>
std::vector<Vec3f> positionsOf(const Range& items) {
  return parallelMap(items.size(), [&](size_t at) { return items[at].position; });
}

}  // namespace skewfield
