#pragma once

#include <cmath>

namespace skewfield {

/// How a grid's values become density in a picture. A vector counts as its length.
struct FogReading {
  double clear = 0;            ///< the value that has no density
  double sentinel = HUGE_VAL;  ///< from here on values fade to none, since a wall of them would hide the rest
  bool magnitudes = false;     ///< a number counts by its size, and inactive voxels as empty
};

}  // namespace skewfield
