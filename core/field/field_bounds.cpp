// A blend lies between the least and the greatest of its vertices. Interval arithmetic takes those ranges through the
// network.
#include "core/field/field_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace skewfield {
namespace {

/// Of a coordinate or a sum, more than single precision can move it by.
constexpr double kRoundingShare = 2e-6;
/// Of one level. No field that a fit makes comes near it, and it bounds the work that a damaged file can ask for.
constexpr double kMostVerticesInBox = 1 << 16;

struct Interval {
  double low = HUGE_VAL, high = -HUGE_VAL;
};

/// False if there are too many vertices.
bool findFeatures(const Field& field, size_t index, std::span<const double> low, std::span<const double> high,
                  Interval* features) {
  const Level& level = field.levels()[index];
  const double skew = field.lattice() == Lattice::Simplex ? skewFactor(field.dims()) : 0;
  // The skew keeps the order of coordinates, so the box's corners bound them.
  const auto cellOf = [&](std::span<const double> corner, int axis, double rounding) {
    double skewed = corner[axis];
    for (const double coordinate : corner) skewed += skew * coordinate;
    return static_cast<int32_t>(std::floor((skewed + rounding * std::abs(skewed)) * level.scale));
  };
  Vertex first{}, last{};
  double count = 1;
  for (int axis = 0; axis < field.dims(); ++axis) {
    first[axis] = cellOf(low, axis, -kRoundingShare);
    last[axis] = cellOf(high, axis, kRoundingShare) + 1;
    count *= last[axis] - first[axis] + 1;
  }
  if (count > kMostVerticesInBox) return false;
  const SlotFinder finder = level.finder();
  const float* table = &field.parameters()[field.tableOffset(index)];
  for (Vertex vertex = first;;) {
    const float* values = table + size_t{finder(keyOf(vertex))} * level.features;
    for (int at = 0; at < level.features; ++at)
      features[at] = {std::min<double>(features[at].low, values[at]), std::max<double>(features[at].high, values[at])};
    int axis = 0;
    for (; axis < field.dims() && vertex[axis] == last[axis]; ++axis) vertex[axis] = first[axis];
    if (axis == field.dims()) return true;
    ++vertex[axis];
  }
}

}  // namespace

float upperBoundIn(const Field& field, std::span<const double> low, std::span<const double> high) {
  std::array<Interval, kMaxWidth> inputs, outputs;
  for (size_t level = 0; level < field.levels().size(); ++level) {
    if (!findFeatures(field, level, low, high, &inputs[field.firstFeature(level)])) return HUGE_VALF;
  }
  for (const Layer& layer : field.layers()) {
    const double least = &layer == &field.layers().back() ? -HUGE_VAL : 0;
    for (size_t unit = 0; unit < static_cast<size_t>(layer.outputs); ++unit) {
      const double bias = field.parameters()[layer.biases + unit];
      Interval sum{bias, bias};
      double size = std::abs(bias);
      for (int input = 0; input < layer.inputs; ++input) {
        const double weight = field.parameters()[layer.weights + unit * layer.inputs + input];
        const double one = weight * inputs[input].low, other = weight * inputs[input].high;
        sum = {sum.low + std::min(one, other), sum.high + std::max(one, other)};
        size += std::max(std::abs(one), std::abs(other));
      }
      const double rounding = kRoundingShare * size;
      outputs[unit] = {std::max(least, sum.low - rounding), std::max(least, sum.high + rounding)};
    }
    inputs = outputs;
  }
  return static_cast<float>(inputs[0].high);
}

}  // namespace skewfield
