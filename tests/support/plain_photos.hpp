#pragma once

#include "core/rays/ray_backend.hpp"

namespace skewfield::testing {

/// Two photos of one colour, which look along x into the scene's cube. The second's top quarter is masked.
struct PlainPhotos {
  explicit PlainPhotos(const Backend& backend) : source(backend.raySource(table)) { source->correct(uses); }

  static std::vector<Photo> makePhotos() {
    constexpr int kWidth = 24, kHeight = 20, kPixels = kWidth * kHeight;
    std::vector<Photo> made(2, {.camera = orbitingCamera({}, 3, {.azimuth = -90, .elevation = 0}, kWidth, kHeight),
                                .texels = LargeVector<Photo::Texel>(kPixels, {45875, 6554, 19661, 52428})});
    for (int at = 0; at < kPixels; ++at) made[1].masked.push_back(at < kPixels / 4);
    return made;
  }
  /// As the source was before its first step.
  PhotosView view() { return table.view(uses.data(), errors.data()); }

  std::vector<Photo> photos = makePhotos();
  PhotoTable table{photos, {Vec3d::all(-1), Vec3d::all(1)}, false};
  std::vector<PhotoUse> uses{{photos[0].camera}, {photos[1].camera}};
  std::vector<float> errors = std::vector<float>(table.patches().size(), kUnknownError);
  std::unique_ptr<RaySource> source;
};

}  // namespace skewfield::testing
