#include "codec/learned/integer_field.hpp"

#include <algorithm>
#include <cmath>

namespace skewfield {
namespace {

constexpr int kFractionBits = IntegerField::kValueBits;
constexpr int64_t kWhole = 1 << kFractionBits;
constexpr double kMaxParameter = 1 << 24;  ///< Keeps each blend within 64 bits, whatever a file holds.
constexpr double kMaxScale = 1 << 28;      ///< Keeps each scaled coordinate within 64 bits.
constexpr int64_t kMaxValue = 1 << 26;
/// skewFactor, in 2^-16, by the number of dimensions.
constexpr int64_t kSkews[] = {0, 0, 23988, 21845, 20252};

int64_t fixedOf(double value, double limit) { return std::llrint(std::fmin(std::fmax(value * kWhole, -limit), limit)); }

}  // namespace

IntegerField::IntegerField(Field field) : field_(std::move(field)) {
  for (const float value : field_.parameters())
    parameters_.push_back(static_cast<int32_t>(fixedOf(value, kMaxParameter)));
  for (const Level& level : field_.levels()) {
    scales_.push_back(fixedOf(level.scale, kMaxScale));
    finders_.push_back(level.finder());
  }
}

template <int Dims>
void IntegerField::encode(const Point& point, int64_t* features) const {
  const bool simplex = field_.lattice() == Lattice::Simplex;
  int64_t sum = 0;
  for (int axis = 0; axis < Dims; ++axis) sum += point[axis];
  for (size_t level = 0; level < scales_.size(); features += field_.levels()[level++].features) {
    uint32_t key = 0;
    int64_t fractions[Dims];
    for (int axis = 0; axis < Dims; ++axis) {
      const int64_t skewed = point[axis] * kWhole + (simplex ? kSkews[Dims] * sum : 0);
      const int64_t scaled = (skewed >> 4) * scales_[level] >> (kCoordinateBits + kFractionBits - 4);
      key += static_cast<uint32_t>(scaled >> kFractionBits) * keyStride(axis);
      fractions[axis] = scaled & (kWhole - 1);
    }
    const int count = field_.levels()[level].features;
    std::fill_n(features, count, 0);
    const auto add = [&](uint32_t vertex, int64_t weight) {
      const int32_t* entry = &parameters_[field_.tableOffset(level) + size_t{finders_[level](vertex)} * count];
      for (int feature = 0; feature < count; ++feature) features[feature] += entry[feature] * weight >> kFractionBits;
    };
    if (simplex) {
      // Each fraction carries its axis in its low bits through the sort.
      for (int axis = 0; axis < Dims; ++axis) fractions[axis] = fractions[axis] * 4 + axis;
      for (int end = Dims - 1; end > 0; --end) {
        for (int at = 0; at < end; ++at) {
          const int64_t larger = std::max(fractions[at], fractions[at + 1]);
          fractions[at + 1] = std::min(fractions[at], fractions[at + 1]);
          fractions[at] = larger;
        }
      }
      static constexpr uint32_t kStrides[] = {keyStride(0), keyStride(1), keyStride(2), keyStride(3)};
      int64_t above = kWhole;
      for (const int64_t next : fractions) {
        add(key, above - (next >> 2));
        above = next >> 2;
        key += kStrides[next & 3];
      }
      add(key, above);
      continue;
    }
    for (int corner = 0; corner < 1 << Dims; ++corner) {
      uint32_t vertex = key;
      int64_t weight = kWhole;
      for (int axis = 0; axis < Dims; ++axis) {
        vertex += (corner >> axis & 1) * keyStride(axis);
        weight = weight * ((corner >> axis & 1) != 0 ? fractions[axis] : kWhole - fractions[axis]) >> kFractionBits;
      }
      add(vertex, weight);
    }
  }
}

IntegerField::Outputs IntegerField::operator()(const Point& point) const {
  int64_t units[2][kMaxWidth];
  int64_t *in = units[0], *out = units[1];
  field_.dims() == 2 ? encode<2>(point, in) : field_.dims() == 3 ? encode<3>(point, in) : encode<4>(point, in);
  for (const Layer& layer : field_.layers()) {
    const int64_t floor = &layer == &field_.layers().back() ? -kMaxValue : 0;
    const int32_t* weight = &parameters_[layer.weights];
    for (int row = 0; row < layer.outputs; ++row) {
      int64_t sum = 0;
      for (int column = 0; column < layer.inputs; ++column) sum += *weight++ * in[column];
      out[row] = std::clamp((sum >> kFractionBits) + parameters_[layer.biases + row], floor, kMaxValue);
    }
    std::swap(in, out);
  }
  Outputs outputs{};
  std::copy_n(in, field_.outputs(), outputs.begin());
  return outputs;
}

FieldPlacer::FieldPlacer(const Curve& curve, double perExtent)
    : gain_(fixedOf(curve.levels / perExtent, 0x1p35)),
      offset_(fixedOf(curve.phase + 0.5, 0x1p40)),
      last_(int64_t{curve.steps} * kPlacesPerStep) {}

int32_t FieldPlacer::operator()(int64_t output) const {
  static_assert(kPlaceBits == kFractionBits);
  return static_cast<int32_t>(std::clamp<int64_t>((output * gain_ >> kFractionBits) - offset_, -kPlacesPerStep / 2,
                                                  last_ - kPlacesPerStep / 2));
}

}  // namespace skewfield
