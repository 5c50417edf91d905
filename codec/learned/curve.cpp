#include "codec/learned/curve.hpp"

#include <cmath>

#include "core/learned/symbol_plane.hpp"

namespace skewfield {
namespace {

double toQuarters(double base, int quarters) {
  double result = 1;
  for (int whole = 0; whole < quarters / 4; ++whole) result *= base;
  if (quarters % 4 >= 2) result *= std::sqrt(base);
  return quarters % 2 == 1 ? result * std::sqrt(std::sqrt(base)) : result;
}

}  // namespace

double Curve::valueAt(double fromOrigin) const {
  const double foot = toQuarters(toe, power), whole = toQuarters(1.0 + toe, power) - foot;
  return origin +
         std::copysign(extent * ((toQuarters(std::abs(fromOrigin) / levels + toe, power) - foot) / whole), fromOrigin);
}

double Curve::stepsTo(double value) const {
  const double foot = toQuarters(toe, power), whole = toQuarters(1.0 + toe, power) - foot;
  return std::copysign(
      levels * (std::pow(std::abs(value - origin) / extent * whole + foot, 1.0 * kLinear / power) - toe),
      value - origin);
}

std::vector<double> Curve::knots() const {
  std::vector<double> edges(steps + 1);
  for (int knot = 0; knot <= steps; ++knot) edges[knot] = valueAt(knot + double{phase});
  return edges;
}

void putCurve(ByteWriter& writer, const Curve& curve) {
  const bool shifted = curve.origin != 0;
  writer.putVarint(2 * curve.power + (shifted ? 1 : 0));
  if (shifted) writer.put(curve.origin);
  writer.put(curve.extent);
  if (curve.power != Curve::kLinear) writer.put(curve.toe);
  writer.put(curve.levels);
  writer.put(curve.phase);
  writer.putVarint(curve.steps);
}

Curve getCurve(ByteReader& reader) {
  const auto tag = static_cast<int>(reader.getCount(2 * Curve::kMaxPower + 1, "as a curve's power"));
  const Curve curve{.origin = tag % 2 == 1 ? reader.get<double>() : 0,
                    .extent = reader.get<double>(),
                    .power = tag / 2,
                    .toe = tag / 2 != Curve::kLinear ? reader.get<float>() : 0,
                    .levels = reader.get<float>(),
                    .phase = reader.get<float>(),
                    .steps = static_cast<int>(reader.getCount(kMaxSymbols, "steps"))};
  const bool sound = curve.power >= Curve::kLinear && curve.steps > 0 && curve.extent > 0 && curve.toe >= 0 &&
                     curve.levels > 0 && std::isfinite(curve.levels) &&
                     std::isfinite(curve.valueAt(curve.steps + double{curve.phase}) - curve.valueAt(curve.phase));
  if (!sound) throw Error("the file is damaged: a curve makes no sense");
  return curve;
}

}  // namespace skewfield
