#pragma once

#include <vector>

#include "core/base/vec3.hpp"

namespace skewfield {

/// Linear light, premultiplied by its alpha.
struct Pixel {
  Vec3f colour;
  float alpha = 0;
};

// The sRGB curve, carried on past white.
inline float toSrgb(float linear) {
  return linear <= 0.0031308F ? 12.92F * linear : 1.055F * std::pow(linear, 1 / 2.4F) - 0.055F;
}
inline float fromSrgb(float encoded) {
  return encoded <= 0.04045F ? encoded / 12.92F : std::pow((encoded + 0.055F) / 1.055F, 2.4F);
}
inline Vec3f toSrgb(const Vec3f& colour) { return {toSrgb(colour.x), toSrgb(colour.y), toSrgb(colour.z)}; }
inline Vec3f fromSrgb(const Vec3f& colour) { return {fromSrgb(colour.x), fromSrgb(colour.y), fromSrgb(colour.z)}; }

/// Rows from the top down.
struct Picture {
  int width = 0, height = 0;
  std::vector<Pixel> pixels;
};

}  // namespace skewfield
