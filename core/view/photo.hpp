#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "core/base/large_vector.hpp"
#include "core/view/camera.hpp"

namespace skewfield {

struct Photo {
  static constexpr float kFull = 65535;
  /// In the sRGB encoding, premultiplied, and as a share of `peak`; then alpha.
  using Texel = std::array<uint16_t, 4>;

  std::string name;
  Camera camera;
  float peak = 1;             ///< above 1 if the photo is brighter than white
  LargeVector<Texel> texels;  ///< rows from the top down
  std::vector<bool> masked;   ///< empty, or for each texel whether nothing is known of it

  bool knows(int x, int y) const { return masked.empty() || !masked[static_cast<size_t>(y) * camera.width + x]; }
  const Texel& at(int x, int y) const { return texels[static_cast<size_t>(y) * camera.width + x]; }
  Vec3f colour(const Texel& texel) const {
    return Vec3<uint16_t>{texel[0], texel[1], texel[2]}.as<float>() * (peak / kFull);
  }
  bool opaque() const {
    return std::ranges::all_of(texels, [](const Texel& texel) { return alpha(texel) > 0.99F; });
  }
  static float alpha(const Texel& texel) { return static_cast<float>(texel[3]) / kFull; }
};

/// Each averaged down by a whole factor, to about `side` pixels across.
std::vector<Photo> thumbnailsOf(std::span<const Photo> photos, int side);

}  // namespace skewfield
