#pragma once
// Rays, and the places along them at which a radiance field is sampled. For host and device code.
//
// Rays are in scene units, in which the subject fills the cube from -1 to 1. All that lies beyond is squeezed into a
// shell around it (after Barron et al., "Mip-NeRF 360", 2022), and cube and shell make up the field's unit cube.

#include <cmath>
#include <cstdint>

#include "core/base/portable.hpp"

namespace skewfield {

struct Ray {
  float origin[3], direction[3];
  float start, end;
  float jitter;    ///< the share of a step before the first sample
  uint32_t seed;   ///< for the ray's random choices; with 0, its hit is where half of its light has ended
  float expected;  ///< one over the distance at which stereo expects its light to end, or 0
};

/// In the contracted shell a ray bends and changes speed, so a skip covers only this share of the straight way.
constexpr float kBentSkipShare = 0.6F;
/// The longest skip there, as a share of the distance from the centre.
constexpr float kMaxSkip = 0.25F;
/// The longest step there, likewise.
constexpr float kMaxStride = 0.5F;
/// The shortest, as a share of the distance, which keeps a ray moving however far from its origin rounding has taken
/// it.
constexpr float kLeastStride = 1e-6F;
/// A ray that does not move through the field at all would skip for ever.
constexpr float kMostStrides = 1e6F;
/// Occupancy cells along the side of a brick. The cells of one share a word, so a ray meets few cache lines.
constexpr int kClearanceSide = 4;

struct MediumView {
  float shell;               ///< its thickness in scene units; zero if there is nothing beyond the cube
  float step;                ///< between samples, in the field's units
  int side;                  ///< in occupancy cells
  const uint64_t* bricks;    ///< a bit for each cell, x changing fastest among bricks and within one
  const uint8_t* clearance;  ///< how many bricks away the nearest occupied one is, by the largest axis
};

// Unlike fminf and fmaxf, these are one instruction on every processor.
SKEWFIELD_PORTABLE float lesser(float a, float b) { return a < b ? a : b; }
SKEWFIELD_PORTABLE float greater(float a, float b) { return a > b ? a : b; }

/// A point of a ray in the field's coordinates.
struct RayPoint {
  SKEWFIELD_PORTABLE RayPoint(float shell, const Ray& ray, float distance) {
    float outward = 0;
    for (int axis = 0; axis < 3; ++axis) {
      position[axis] = ray.origin[axis] + distance * ray.direction[axis];
      if (shell > 0 && fabsf(position[axis]) > maxNorm) {
        maxNorm = fabsf(position[axis]);
        outward = position[axis] > 0 ? ray.direction[axis] : -ray.direction[axis];
      }
    }
    const float unit = 0.5F / (1 + shell), near = 1 / maxNorm;
    const float squeeze = unit * (1 + shell - shell * near) * near;
    const float change = unit * (2 * shell * near - 1 - shell) * near * near * outward;
    for (int axis = 0; axis < 3; ++axis) {
      velocity[axis] = ray.direction[axis] * squeeze + position[axis] * change;
      position[axis] = 0.5F + position[axis] * squeeze;
    }
    worldPerField = maxNorm > 1
                        ? 1 / sqrtf(velocity[0] * velocity[0] + velocity[1] * velocity[1] + velocity[2] * velocity[2])
                        : 2 + 2 * shell;
  }

  float position[3], velocity[3];
  float maxNorm = 1;    ///< the largest coordinate in scene units, or 1 within the cube
  float worldPerField;  ///< scene units per unit of the field
};

SKEWFIELD_PORTABLE int cellAlong(int side, float coordinate) {
  return static_cast<int>(lesser(greater(coordinate * static_cast<float>(side), 0), static_cast<float>(side - 1)));
}

SKEWFIELD_PORTABLE uint32_t cellIndex(int side, const float* position) {
  return (cellAlong(side, position[2]) * side + cellAlong(side, position[1])) * side + cellAlong(side, position[0]);
}

SKEWFIELD_PORTABLE int bitInBrick(int x, int y, int z) { return (z & 3) << 4 | (y & 3) << 2 | (x & 3); }

/// How far the ray may go from a point in an empty cell before it could meet an occupied one.
SKEWFIELD_PORTABLE float emptyLength(const MediumView& medium, const RayPoint& point, int clearance) {
  const int side = medium.side / kClearanceSide;
  const int cells = clearance > 0 ? side : medium.side, margin = clearance > 0 ? clearance - 1 : 0;
  float length = INFINITY;
  for (int axis = 0; axis < 3; ++axis) {
    const int wall = cellAlong(cells, point.position[axis]) + (point.velocity[axis] > 0 ? 1 + margin : -margin);
    const float gap = static_cast<float>(wall) - point.position[axis] * static_cast<float>(cells);
    length = lesser(fabsf(gap / point.velocity[axis]), length);
  }
  length /= static_cast<float>(cells);

  return medium.shell > 0 ? lesser(point.maxNorm > 1 ? kBentSkipShare * length : length, kMaxSkip * point.maxNorm)
                          : length;
}

/// Moves `distance` past the next sample in an occupied cell, and gives its position. False at the ray's end.
SKEWFIELD_PORTABLE bool nextSample(const MediumView& medium, const Ray& ray, float& distance, float* position) {
  while (distance < ray.end) {
    const RayPoint point(medium.shell, ray, distance);
    const float stride =
        greater(lesser(medium.step * point.worldPerField, kMaxStride * point.maxNorm), kLeastStride * distance);
    const int x = cellAlong(medium.side, point.position[0]), y = cellAlong(medium.side, point.position[1]),
              z = cellAlong(medium.side, point.position[2]), side = medium.side >> 2;
    const int brick = ((z >> 2) * side + (y >> 2)) * side + (x >> 2), clearance = medium.clearance[brick];
    if (clearance == 0 && (medium.bricks[brick] >> bitInBrick(x, y, z) & 1) != 0) {
      for (int axis = 0; axis < 3; ++axis) position[axis] = point.position[axis];
      distance += stride;
      return true;
    }
    const float strides = lesser(emptyLength(medium, point, clearance) / stride, kMostStrides);
    distance += stride * static_cast<float>(1 + static_cast<int>(strides));
  }
  return false;
}

}  // namespace skewfield
