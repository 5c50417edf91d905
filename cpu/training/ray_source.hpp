#pragma once

#include "core/rays/ray_backend.hpp"

namespace skewfield::cpu {

class CpuRaySource final : public RaySource {
 public:
  /// A drawn ray, and what came of it.
  struct Drawn {
    DrawnPixel pixel;
    uint32_t number;  ///< in the draw
    uint16_t place;   ///< where its patch's light last ended, along a curve that fills the field
    float patchError;
  };

  explicit CpuRaySource(const PhotoTable& photos);

  void correct(std::span<const PhotoUse> uses) override { std::ranges::copy(uses, uses_.begin()); }
  const Hits& downloadHits() override { return hits_; }

  const PhotosView& view() const { return view_; }
  /// In the order of their places. Rays that end near each other share vertices, and so find them in the cache.
  std::span<Drawn> draw(const RayDraw& draw);
  /// Notes in a drawn ray what came of it. Safe from many threads.
  static void finish(Drawn& drawn, const RayDraw& draw, const RayResult& result, float error);
  /// Takes in what was noted in the rays last drawn, for one of so many runs of the patches.
  void remember(size_t part, size_t parts);
  /// Makes room for so many hits, and returns the number of the first.
  size_t claimHits(size_t count);
  /// Safe from many threads.
  void storeHit(size_t number, const Vec3f& position, float error) {
    hits_.positions[number % Hits::kMost] = position;
    hits_.errors[number % Hits::kMost] = error;
  }

 private:
  std::vector<PhotoUse> uses_;
  std::vector<float> errors_;
  std::vector<uint16_t> places_;
  PhotosView view_;
  std::vector<Drawn> unsorted_, sorted_;
  Hits hits_;
  size_t hitCount_ = 0;
};

}  // namespace skewfield::cpu
