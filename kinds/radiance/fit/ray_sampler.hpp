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

/// Draws training rays, more of them where the photos are matched badly, with weights that make up for it.
class RaySampler {
 public:
  /// The photos must outlive it.
  RaySampler(std::span<const Photo> photos, const SceneFrame& frame, float peak, uint64_t seed);

  void draw(size_t count, long step);
  std::span<const Ray> rays() const { return rays_; }
  std::span<const RayTarget> targets() const { return targets_; }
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
  std::vector<Ray> rays_;
  std::vector<RayTarget> targets_;
  std::vector<uint32_t> drawn_, starts_;
  struct Draw {
    Ray ray;
    RayTarget target;
    uint32_t patch;
    uint16_t place;
  };
  std::vector<Draw> unsorted_;
  Hits hits_;
  size_t hitCount_ = 0;
  double error_ = 0, meanWeight_ = 1;
};

}  // namespace skewfield
