#pragma once
// Where a spline field's lattices lie. Spline space is the skewed unit cube, centred on the origin and shrunk so that
// the cube and kSplinePadding around it fit within -1 to 1. Level k has 2^k cells to a unit of it, and counts its
// vertices from -2.

#include <cstdint>

#include "core/base/portable.hpp"
#include "core/base/vec3.hpp"

namespace skewfield {

constexpr int kSplineLevels = 14;
constexpr int kFinestSplineLevel = kSplineLevels - 1;
constexpr float kSplinePadding = 0.6F;
constexpr float kSplineShrink = 0.45F;

/// One coordinate of a point in spline space. `sum` is that of the point's three.
SKEWFIELD_LANEWISE float toSplineSpace(float coordinate, float sum) {
  return kSplineShrink * (coordinate - 0.5F + (sum - 1.5F) * (1.0F / 3));
}

inline Vec3f toSplineSpace(const Vec3f& point) {
  const float sum = point.x + point.y + point.z;
  return {toSplineSpace(point.x, sum), toSplineSpace(point.y, sum), toSplineSpace(point.z, sum)};
}

inline Vec3f fromSplineSpace(const Vec3f& place) {
  return (place - Vec3f::all((place.x + place.y + place.z) / 6)) / kSplineShrink + Vec3f::all(0.5F);
}

inline float cellsPerUnit(int level) { return static_cast<float>(1 << level); }
/// The side of a cube that holds one of a level's vertices, in unit lengths. The skew doubles their number.
inline float vertexSpacing(int level) { return 0.7937F / (kSplineShrink * cellsPerUnit(level)); }

inline Vec3i cellAt(const Vec3f& place, int level) {
  return floorOf(place * cellsPerUnit(level)) + Vec3i::all(2 << level);
}
inline Vec3f placeOf(const Vec3i& vertex, int level) {
  return (vertex - Vec3i::all(2 << level)).as<float>() / cellsPerUnit(level);
}

/// The bits of three coordinates in turn, x lowest. Sorted by it, the contents of every octree node lie together.
inline uint64_t mortonKey(const Vec3i& at) {
  const auto spread = [](uint64_t bits) {
    bits = (bits | bits << 16) & 0x0000ff0000ff;
    bits = (bits | bits << 8) & 0x00f00f00f00f;
    bits = (bits | bits << 4) & 0x0c30c30c30c3;
    return (bits | bits << 2) & 0x249249249249;
  };
  return spread(at.x) | spread(at.y) << 1 | spread(at.z) << 2;
}

inline Vec3i fromMortonKey(uint64_t key) {
  const auto gather = [](uint64_t bits) {
    bits &= 0x249249249249;
    bits = (bits | bits >> 2) & 0x0c30c30c30c3;
    bits = (bits | bits >> 4) & 0x00f00f00f00f;
    bits = (bits | bits >> 8) & 0x0000ff0000ff;
    return static_cast<int>((bits | bits >> 16) & 0xffff);
  };
  return {gather(key), gather(key >> 1), gather(key >> 2)};
}

}  // namespace skewfield
