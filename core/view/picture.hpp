#pragma once

#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Linear light, premultiplied by its alpha.
struct Pixel {
  Vec3f colour;
  float alpha = 0;
};

/// Rows from the top down.
struct Picture {
  int width = 0, height = 0;
  std::vector<Pixel> pixels;
};

}  // namespace skewfield
