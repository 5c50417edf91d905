#pragma once

#include <array>

#include "codec/learned/curve.hpp"
#include "core/field/field.hpp"

namespace skewfield {

/// Evaluates a stored field in integers, so that symbols which count from it decode alike on every machine.
class IntegerField {
 public:
  /// Coordinates are fixed-point numbers, with this many bits under the field's unit.
  static constexpr int kCoordinateBits = 13;
  /// The largest coordinate, in those steps. The smallest is 0.
  static constexpr int kMaxCoordinate = 1 << 18;
  /// Outputs count in 2^-16.
  static constexpr int kValueBits = 16;
  using Point = std::array<int32_t, kMaxSparseDims>;
  using Outputs = std::array<int64_t, kMaxOutputs>;

  explicit IntegerField(Field field);

  const Field& field() const { return field_; }
  Outputs operator()(const Point& point) const;

 private:
  template <int Dims>
  void encode(const Point& point, int64_t* features) const;

  Field field_;
  std::vector<int32_t> parameters_;
  std::vector<int64_t> scales_;
  std::vector<SlotFinder> finders_;
};

/// Turns a field's outputs into places on a curve. An output of `perExtent` lies at the curve's extent.
class FieldPlacer {
 public:
  FieldPlacer(const Curve& curve, double perExtent);

  /// Half a step short, so that the field's own value is the middle of step 0.
  int32_t operator()(int64_t output) const;

 private:
  int64_t gain_, offset_, last_;
};

}  // namespace skewfield
