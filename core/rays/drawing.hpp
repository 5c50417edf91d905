#pragma once
// Draws training rays from photos: more of them where the photos are matched badly, with weights that make up for it.
// For host and device code.

#include "core/base/random.hpp"
#include "core/rays/compositing.hpp"
#include "core/rays/scene_rays.hpp"
#include "core/view/depth_grid.hpp"
#include "core/view/lens.hpp"
#include "core/view/photo.hpp"

namespace skewfield {

/// Errors are kept for squares of this many pixels across.
constexpr int kErrorPatchSide = 16;
/// A patch with this many times the mean squared error is never passed over; better ones are drawn less often.
constexpr float kAlwaysDrawn = 6;
/// Even the best patch is drawn this often.
constexpr float kMinDrawChance = 0.02F;
/// Rays from one patch read the same parts of a field, so they find more of them in the cache. With more than this a
/// batch would show too little of the scene.
constexpr uint32_t kRaysPerPatch = 4;
/// Marks the error of a patch that no ray has come from.
constexpr float kUnknownError = -1;
/// The chance of drawing such a patch.
constexpr float kFirstChance = 0.5F;
/// The share of a patch's error that a new ray leaves as it was.
constexpr float kPatchMemory = 0.85F;

struct ErrorPatch {
  uint32_t photo;
  uint16_t left, top;
};

struct PhotoPixels {
  const Photo::Texel* texels;
  const uint32_t* masked;  ///< a bit for each texel, or null
};

/// How a photo is to be read, as far as the fit has corrected it.
struct PhotoUse {
  Camera camera;
  Vec3f gain = Vec3f::all(1);  ///< the field's colour for a full texel
  bool leftOut = false;
  DepthGrid depths;
};

struct PhotosView {
  Box3d bounds;  ///< of the subject
  bool unbounded;
  const PhotoPixels* pixels;
  const PhotoUse* uses;
  const ErrorPatch* patches;
  float* errors;  ///< squared, for each patch
  uint32_t patchCount;
};

/// A step's rays. Each follows from the seed and its own number, so every device draws the same ones.
struct RayDraw {
  size_t count = 0;
  uint64_t seed = 0;
  float typicalError = 0;               ///< squared, of recent rays
  float meanWeight = 1 / kFirstChance;  ///< of recent rays, before it was divided out
};

struct DrawnPixel {
  uint32_t photo, patch;
  uint16_t x, y;
  float weight, jitter;
  uint32_t seed;
};

SKEWFIELD_PORTABLE uint32_t patchOf(const PhotosView& photos, uint64_t bits) {
  return static_cast<uint32_t>((bits >> 32) * photos.patchCount >> 32);
}

/// Some photo must be in use, and each must have a pixel that is not masked.
SKEWFIELD_PORTABLE DrawnPixel drawPixel(const PhotosView& photos, const RayDraw& draw, size_t index) {
  const float perError = 1 / (kAlwaysDrawn * draw.typicalError + 1e-20F);
  Random random(~draw.seed, index);
  for (Random patches(draw.seed, index / kRaysPerPatch);;) {
    const uint64_t bits = patches.bits();
    const uint32_t chosen = patchOf(photos, bits);
    const float error = photos.errors[chosen];
    const float chance = error < 0 ? kFirstChance : lesser(greater(sqrtf(error * perError), kMinDrawChance), 1);
    if (static_cast<float>(bits >> 8 & 0xffffff) * 0x1p-24F >= chance) continue;
    const ErrorPatch patch = photos.patches[chosen];
    const PhotoUse& use = photos.uses[patch.photo];
    const uint64_t place = random.bits();
    const int x = patch.left + static_cast<int>(place % kErrorPatchSide),
              y = patch.top + static_cast<int>(place / kErrorPatchSide % kErrorPatchSide);
    if (x >= use.camera.width || y >= use.camera.height || use.leftOut) continue;
    const uint32_t* masked = photos.pixels[patch.photo].masked;
    const size_t texel = static_cast<size_t>(y) * use.camera.width + x;
    if (masked != nullptr && (masked[texel / 32] >> texel % 32 & 1) != 0) continue;
    return {patch.photo,
            chosen,
            static_cast<uint16_t>(x),
            static_cast<uint16_t>(y),
            1 / (chance * draw.meanWeight),
            random.uniform(),
            static_cast<uint32_t>(random.bits())};
  }
}

SKEWFIELD_PORTABLE Ray rayOf(const PhotosView& photos, const DrawnPixel& pixel) {
  const Camera& camera = photos.uses[pixel.photo].camera;
  Ray ray =
      rayInto(photos.bounds, photos.unbounded, camera.position, directionThrough(camera, pixel.x + 0.5, pixel.y + 0.5));
  ray.jitter = pixel.jitter;
  ray.seed = pixel.seed;
  const Vec3f direction{ray.direction[0], ray.direction[1], ray.direction[2]};
  ray.expected = static_cast<float>(largest(photos.bounds.size()) / 2) * dot(direction, camera.forward.as<float>()) *
                 photos.uses[pixel.photo].depths.at((pixel.x + 0.5F) / static_cast<float>(camera.width),
                                                    (pixel.y + 0.5F) / static_cast<float>(camera.height));
  return ray;
}

SKEWFIELD_PORTABLE const Photo::Texel& texelOf(const PhotosView& photos, const DrawnPixel& pixel) {
  return photos.pixels[pixel.photo].texels[size_t{pixel.y} * photos.uses[pixel.photo].camera.width + pixel.x];
}

/// The field's colours end at its 1, so a gain may not take them further.
SKEWFIELD_PORTABLE RayTarget targetOf(const Photo::Texel& texel, const Vec3f& gain, float weight) {
  const auto channel = [&](int at, float factor) {
    return lesser(static_cast<float>(texel[at]) * factor * (1 / Photo::kFull), 1);
  };
  return {{channel(0, gain.x), channel(1, gain.y), channel(2, gain.z)}, channel(3, 1), weight};
}

SKEWFIELD_PORTABLE RayTarget targetOf(const PhotosView& photos, const DrawnPixel& pixel) {
  return targetOf(texelOf(photos, pixel), photos.uses[pixel.photo].gain, pixel.weight);
}

/// What a patch's error becomes once one of its rays has had this one.
SKEWFIELD_PORTABLE float rememberedError(float known, float error, const RayDraw& draw) {
  return error + kPatchMemory * ((known < 0 ? draw.typicalError : known) - error);
}

}  // namespace skewfield
