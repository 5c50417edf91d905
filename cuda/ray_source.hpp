#pragma once

#include "cuda/ray_kernels.hpp"

namespace skewfield::cuda {

class DeviceRaySource final : public RaySource {
 public:
  /// `steps` is the stream of the trainers that will draw from it.
  DeviceRaySource(const PhotoTable& photos, std::shared_ptr<const Stream> steps);

  void correct(std::span<const PhotoUse> uses) override { pending_.assign(uses.begin(), uses.end()); }
  const Hits& downloadHits() override;

  /// With the latest corrections. The stream must be past the last step's rays, since their pinned copy is used again.
  const PhotosView& viewForStep();
  HitsView hits() const { return {hitPositions_.data(), hitErrors_.data(), hitCount_.data()}; }

 private:
  std::shared_ptr<const Stream> steps_;
  std::vector<Buffer<Photo::Texel>> texels_;
  std::vector<Buffer<uint32_t>> masks_;
  Buffer<PhotoPixels> pixels_;
  Buffer<ErrorPatch> patches_;
  Buffer<float> errors_;
  std::vector<PhotoUse> pending_;
  Buffer<PhotoUse, Place::Pinned> staged_;
  Buffer<PhotoUse> uses_;
  PhotosView view_;
  Buffer<Vec3f> hitPositions_{Hits::kMost};
  Buffer<float> hitErrors_{Hits::kMost};
  Buffer<unsigned long long> hitCount_{1};
  Hits hits_;
};

}  // namespace skewfield::cuda
