#pragma once

#include "core/rays/compositing.hpp"
#include "core/view/photo.hpp"
#include "kinds/radiance/model/scene_frame.hpp"

namespace skewfield {

/// Where the light of recent rays ended, and how wrong they were.
struct Hits {
  std::vector<Vec3f> positions;
  std::vector<float> errors;
};

/// The field's colours end at its 1, so a gain may not take them further.
inline RayTarget targetOf(const Photo& photo, const Photo::Texel& texel, const Vec3f& gain, float weight) {
  const Vec3f colour = photo.colour(texel);
  const auto channel = [&](int at) { return std::min(colour[at] * gain[at], 1.0F); };
  return {{channel(0), channel(1), channel(2)}, Photo::alpha(texel), weight};
}

/// Draws training rays, more of them where the photos are matched badly, with weights that make up for it.
class RaySampler {
 public:
  struct PhotoUse {
    Camera camera;
    Vec3f gain = Vec3f::all(1);  ///< on its colours
    bool leftOut = false;
  };
  struct Source {
    uint32_t photo;
    uint16_t x, y;
  };

  /// The photos must outlive it, and each must have a pixel that is not masked.
  RaySampler(std::span<const Photo> photos, const SceneFrame& frame, float peak, uint64_t seed);

  /// For later draws. Some photo must stay in use.
  void correct(size_t photo, const PhotoUse& use) { uses_[photo] = use; }
  const Camera& cameraOf(size_t photo) const { return uses_[photo].camera; }

  void draw(size_t count, long step);
  std::span<const Ray> rays() const { return rays_; }
  std::span<const RayTarget> targets() const { return targets_; }
  std::span<const Source> pixels() const { return pixels_; }
  /// Takes in the results of the rays last drawn. Returns how many of them hit something.
  size_t learn(std::span<const RayResult> results);

  /// The rays that a batch of even draws would have needed, per ray drawn.
  double meanWeight() const { return meanWeight_; }
  /// Over recent rays, and weighted as the photos' pixels are.
  double meanSquaredError() const { return error_; }
  const Hits& hits() const { return hits_; }

 private:
  struct Patch {
    uint32_t photo;
    uint16_t left, top;
    float error;
    uint16_t place;  ///< where its light last ended, along a curve that fills the field
  };

  void sortByPlace();

  std::span<const Photo> photos_;
  SceneFrame frame_;
  float peak_;
  uint64_t seed_;
  std::vector<Patch> patches_;
  std::vector<PhotoUse> uses_;
  std::vector<Source> pixels_;
  std::vector<Ray> rays_;
  std::vector<RayTarget> targets_;
  std::vector<uint32_t> drawn_, starts_;
  struct Draw {
    Ray ray;
    RayTarget target;
    Source pixel;
    uint32_t patch;
    uint16_t place;
  };
  std::vector<Draw> unsorted_;
  Hits hits_;
  size_t hitCount_ = 0;
  double error_ = 0, meanWeight_ = 1;
};

}  // namespace skewfield
