#pragma once

#include <vector>

#include "core/base/vec3.hpp"
#include "core/field/backend.hpp"

namespace skewfield {

/// A field's values at some points, and its gradients if they are asked for.
struct PointValues {
  PointValues(const Evaluator& field, std::span<const Vec3f> points, bool withGradients)
      : values(points.size()), gradients(withGradients ? points.size() : 0) {
    field.evaluate(flat(points), values, flatOutput(gradients));
  }

  std::vector<float> values;
  std::vector<Vec3f> gradients;
};

template <typename Range>
std::vector<Vec3f> positionsOf(const Range& items) {
  std::vector<Vec3f> positions;
  positions.reserve(items.size());
  for (const auto& item : items) positions.push_back(item.position);
  return positions;
}

}  // namespace skewfield
