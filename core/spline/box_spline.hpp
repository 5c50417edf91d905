#pragma once
// The quintic box spline of the body-centred cubic lattice (Entezari, Van De Ville and Möller, 2008). In skewed
// coordinates it is the simplex blend convolved with itself, which is also the trilinear blend smoothed by a hat along
// the main diagonal. Everything here is that one integral, worked out, and has no branches, so that loops over it
// become SIMD code.

#include "core/base/portable.hpp"

namespace skewfield::box_spline {

SKEWFIELD_LANEWISE float larger(float a, float b) { return a > b ? a : b; }
SKEWFIELD_LANEWISE float smaller(float a, float b) { return a < b ? a : b; }

/// Six times the integral of u (length - u) A(u) B(u) from 0 to `length`. A and B are lines with these values at the
/// middle, whose slopes multiply to `slopes`.
SKEWFIELD_LANEWISE float arch(float length, float a, float b, float slopes) {
  const float square = length * length;
  return square * length * (a * b + slopes * (1.0F / 20) * square);
}

/// A value and its derivatives along three axes.
struct Jet {
  float value, a, b, c;
};

/// What the diagonal gains by passing through a cell's face with `own` of its length to go. `second(u, v)` is the
/// second difference across the face at a corner of it. The derivatives are across the face, then along u and v.
template <typename Second>
SKEWFIELD_LANEWISE Jet crossing(float own, float u, float v, const Second& second) {
  const float corner = second(0, 0), alongU = second(1, 0) - corner, alongV = second(0, 1) - corner;
  const float twist = second(1, 1) - corner - alongU - alongV;
  const float slopeU = alongU + twist * v, slopeV = alongV + twist * u, middle = corner + alongV * v + slopeU * u;
  const float square = own * own, weight = square * own * (1.0F / 6);
  return {weight * (middle + twist * square * (1.0F / 20)),
          0.5F * (square * (middle + twist * square * (1.0F / 12)) - weight * (slopeU + slopeV)), weight * slopeU,
          weight * slopeV};
}

/// The three faces ahead of a point whose fractions are in falling order.
template <typename At>
SKEWFIELD_LANEWISE Jet crossingsAhead(float a, float b, float c, const At& at) {
  const Jet first = crossing(a, b + 1 - a / 2, c + 1 - a / 2, [&](int j, int k) SKEWFIELD_INLINE_LAMBDA {
    return at(0, j, k) - 2 * at(1, j, k) + at(2, j, k);
  });
  const Jet second = crossing(b, a - b / 2, c + 1 - b / 2, [&](int i, int k) SKEWFIELD_INLINE_LAMBDA {
    return at(i + 1, 0, k) - 2 * at(i + 1, 1, k) + at(i + 1, 2, k);
  });
  const Jet third = crossing(c, a - c / 2, b - c / 2, [&](int i, int j) SKEWFIELD_INLINE_LAMBDA {
    return at(i + 1, j + 1, 0) - 2 * at(i + 1, j + 1, 1) + at(i + 1, j + 1, 2);
  });
  return {first.value + second.value + third.value, first.a + second.b + third.b, first.b + second.a + third.c,
          first.c + second.c + third.a};
}

/// Whether `blend` reads this vertex.
constexpr bool isBlended(int i, int j, int k) {
  const auto ahead = [](int a, int b, int c) {
    return c >= 0 && b >= 0 && a >= 0 && (b < 2 || a > 0) && (c < 2 || (a > 0 && b > 0));
  };
  return ahead(i, j, k) || ahead(1 - k, 1 - j, 1 - i);
}

/// The spline at the fractions a >= b >= c of a cell. `at(i, j, k)` is the coefficient of a vertex, counted from the
/// cell's lowest corner along the axes of a, b and c. It reads 32 of those from -1 to 2.
template <typename At>
SKEWFIELD_LANEWISE Jet blend(float a, float b, float c, const At& at) {
  // The cell's own trilinear polynomial, as if it went on for ever.
  const float origin = at(0, 0, 0), da = at(1, 0, 0) - origin, db = at(0, 1, 0) - origin, dc = at(0, 0, 1) - origin;
  const float dab = at(1, 1, 0) - at(0, 1, 0) - da, dac = at(1, 0, 1) - at(0, 0, 1) - da,
              dbc = at(0, 1, 1) - at(0, 0, 1) - db;
  const float dabc = at(1, 1, 1) - at(0, 1, 1) - da - dab - dac;
  const float ab = dab + dabc * c, ac = dac + dabc * b, bc = dbc + dabc * a;
  const float slopeA = da + dac * c + ab * b, slopeB = db + dbc * c + ab * a, slopeC = dc + dbc * b + ac * a;
  const float value = origin + dc * c + (db + dbc * c) * b + slopeA * a + (ab + ac + bc) * (1.0F / 6);

  const Jet ahead = crossingsAhead(a, b, c, at);
  const Jet behind = crossingsAhead(
      1 - c, 1 - b, 1 - a, [&](int i, int j, int k) SKEWFIELD_INLINE_LAMBDA { return at(1 - k, 1 - j, 1 - i); });
  const float smoothing = dabc * (1.0F / 6);
  return {value + ahead.value + behind.value, slopeA + smoothing + ahead.a - behind.c,
          slopeB + smoothing + ahead.b - behind.b, slopeC + smoothing + ahead.c - behind.a};
}

/// The weight of one vertex, at this offset from it in cells.
SKEWFIELD_LANEWISE float weight(float x, float y, float z) {
  // It depends only on the gaps between x, y, z and 0 in order, and is the same if they are reversed.
  const float highXy = larger(x, y), lowXy = smaller(x, y), highZ = larger(z, 0), lowZ = smaller(z, 0);
  const float oneMiddle = smaller(highXy, highZ), otherMiddle = larger(lowXy, lowZ);
  const float second = larger(oneMiddle, otherMiddle), third = smaller(oneMiddle, otherMiddle);
  const float top = larger(highXy, highZ) - second, bottom = third - smaller(lowXy, lowZ);
  const float p = larger(top, bottom), q = second - third, r = smaller(top, bottom);

  const float whole = 2 - p - q - r, upper = larger(1 - q - r, 0), lower = larger(1 - p - q, 0),
              both = larger(whole - 1, 0), past = larger(p - 1, 0);
  const float kinks = arch(upper, 1 - p + upper / 2, r + upper / 2, -1) +
                      arch(lower, 1 - r + lower / 2, p + lower / 2, -1) +
                      arch(both, q + r + both / 2, r + both / 2, 1) + arch(both, q + p + both / 2, p + both / 2, 1) +
                      arch(past, 1 - q - past / 2, 1 - q - r - past / 2, 1);
  const float sum = (arch(whole, p + whole / 2, r + whole / 2, -1) - 2 * kinks) * (1.0F / 6);
  return whole > 0 ? sum : 0;
}

}  // namespace skewfield::box_spline
