#pragma once
// Compares a finished field with a photo through a sample of its pixels.

#include "kinds/radiance/fit/photo_aligner.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

class ViewProbe {
 public:
  ViewProbe(const RadianceModel& model, const RayRenderer& renderer) : model_(model), renderer_(renderer) {}

  /// The mean squared error.
  double errorOf(const Photo& photo) const;
  /// The photo with the pose and the exposure that suit the field best. Nothing if that gains too little to tell.
  std::optional<Photo> adjusted(const Photo& photo) const;

 private:
  double trace(const Photo& photo, const PhotoCorrection& correction, uint64_t seed, PhotoAligner* aligner = nullptr,
               double typicalError = 0) const;

  const RadianceModel& model_;
  const RayRenderer& renderer_;
};

}  // namespace skewfield
