#pragma once
// Spline fields for tests, and their definition worked out the slow way.

#include <algorithm>
#include <map>
#include <set>

#include "core/base/random.hpp"
#include "core/spline/packed_splines.hpp"

namespace skewfield::testing {

/// Rounded terms on every level, around the given points.
inline SplineField randomSplines(int levels, std::span<const Vec3f> around, uint64_t seed) {
  Random random(seed);
  SplineField field{std::vector<SplineLevel>(levels)};
  for (int level = 0; level < levels; ++level) {
    field.levels[level].step = kSplineQuantum * static_cast<float>(3 << (kFinestSplineLevel - level));
    std::map<uint64_t, float> terms;
    for (const Vec3f& point : around) {
      for (int term = 0; term < 6; ++term) {
        const Vec3i vertex = cellAt(toSplineSpace(point), level) + fromMortonKey(random.bits() % 64) - Vec3i::all(1);
        const auto steps = static_cast<float>((1 + random.bits() % 40) << random.bits() % 6);
        if (largest(vertex) < 4 << level && largest(-vertex) <= 0)
          terms[mortonKey(vertex)] = (random.bits() % 2 == 0 ? steps : -steps) * field.levels[level].step;
      }
    }
    for (const auto& [key, value] : terms) field.levels[level].terms.push_back({key, value});
  }
  return field;
}

/// A hat along each axis, smoothed by a hat along the diagonal. Gauss's rule is exact between the kinks.
inline double referenceBoxSpline(const Vec3d& at) {
  if (largest(highest(at, -at)) >= 2) return 0;
  std::vector<double> kinks{-1, 0, 1};
  for (int axis = 0; axis < 3; ++axis) {
    for (const double end : {-1, 0, 1}) kinks.push_back(std::clamp(end - at[axis], -1.0, 1.0));
  }
  std::ranges::sort(kinks);
  const auto hat = [](double x) { return std::max(0.0, 1 - std::abs(x)); };
  double sum = 0;
  for (size_t piece = 1; piece < kinks.size(); ++piece) {
    const double half = (kinks[piece] - kinks[piece - 1]) / 2;
    for (const int node : {-1, 0, 1}) {
      const double t = kinks[piece] - half + half * node * std::sqrt(0.6);
      sum += half * (node == 0 ? 8 : 5) / 9 * hat(t) * hat(at.x + t) * hat(at.y + t) * hat(at.z + t);
    }
  }
  return sum;
}

inline double referenceSplineValue(const SplineField& field, const Vec3d& point) {
  const Vec3d centred = point - Vec3d::all(0.5);
  const Vec3d place = (centred + Vec3d::all((centred.x + centred.y + centred.z) / 3)) * kSplineShrink;
  double sum = 0;
  for (int level = 0; level < static_cast<int>(field.levels.size()); ++level) {
    for (const SplineTerm& term : field.levels[level].terms)
      sum += term.value *
             referenceBoxSpline((place - placeOf(fromMortonKey(term.key), level).as<double>()) * (1 << level));
  }
  return sum;
}

inline Vec3d placeOfPoint(const Vec3f& point) {
  const Vec3d centred = point.as<double>() - Vec3d::all(0.5);
  return ((centred + Vec3d::all((centred.x + centred.y + centred.z) / 3)) * kSplineShrink + Vec3d::all(2)) *
         (1 << kFinestSplineLevel);
}

/// Terms of many sizes on every level but the first, with live nodes at some points that lie close together.
struct RandomPacked {
  explicit RandomPacked(uint64_t seed) : points(60) {
    Random random(seed);
    const Vec3f centre = random.inside({{}, Vec3f::all(1)});
    std::set<uint64_t> live;
    for (Vec3f& point : points) {
      point = centre + random.direction() * random.uniform(0, 0.003F);
      live.insert(mortonKey(floorOf(placeOfPoint(point) / 8)));
    }
    field.liveNodes.assign(live.begin(), live.end());
    plain = randomSplines(kSplineLevels, points, seed);
    plain.levels[0].terms.clear();
    for (int level = 1; level < kSplineLevels; ++level) {
      for (SplineTerm& term : plain.levels[level].terms)
        term.value =
            std::round(term.value / plain.levels[level].step) * static_cast<float>(1 + level % 3) * kPackedQuantum;
      field.levels[level] = packedLevel(plain.levels[level].terms);
    }
  }

  std::vector<Vec3f> points;
  SplineField plain;
  PackedSplines field;
};

}  // namespace skewfield::testing
