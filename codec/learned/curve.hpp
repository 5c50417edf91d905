#pragma once

#include <vector>

#include "core/file/bytes.hpp"

namespace skewfield {

/// A place on a curve counts in this many parts of a step, from the curve's first knot.
constexpr int kPlaceBits = 16;
constexpr int32_t kPlacesPerStep = 1 << kPlaceBits;

/// Where the edges of the quantisation steps lie. Steps widen away from `origin` as a power does, so that faint values,
/// which a renderer shows as clearly as dense ones, are kept more exactly.
struct Curve {
  static constexpr int kLinear = 4;     ///< Powers count in quarters, so this one is a straight line.
  static constexpr int kMaxPower = 32;  ///< An eighth root, which is already near a logarithm.

  double origin = 0, extent = 1;
  int power = kLinear;  ///< in quarters
  float toe = 0;        ///< the share of the levels over which the steps near the origin stay about even
  float levels = 1;     ///< the steps from the origin to `extent` away from it
  float phase = 0;      ///< where the first knot is, in steps from the origin
  int steps = 1;

  /// The value at so many steps from the origin. It takes only the operations that IEEE 754 defines exactly, so it is
  /// the same on every machine.
  double valueAt(double fromOrigin) const;
  /// Its inverse, to within rounding.
  double stepsTo(double value) const;
  /// The `steps + 1` edges. Between two of them, value and place are in proportion.
  std::vector<double> knots() const;

  bool operator==(const Curve&) const = default;
};

void putCurve(ByteWriter& writer, const Curve& curve);
Curve getCurve(ByteReader& reader);

}  // namespace skewfield
