#pragma once

#include "kinds/radiance/fit/photo_aligner.hpp"
#include "kinds/radiance/model/radiance_model.hpp"

namespace skewfield {

/// What a fit has learned of one photo.
struct PhotoState {
  PhotoCorrection correction;
  double error = 0;     ///< squared, of its recent rays
  bool atOdds = false;  ///< with the others, and so left out
};

/// Corrects the photos' poses and exposures as the field trains, and finds those that it cannot explain.
class CaptureRefiner {
 public:
  /// All must outlive it. There is a state for each photo. `cellSize` is that of the finest level that the field will
  /// have.
  CaptureRefiner(std::span<const Photo> photos, std::span<PhotoState> states, const RadianceModel& model,
                 RaySource& source, double cellSize);

  /// These photos then give no rays, and all others do.
  void holdOut(std::vector<size_t> photos);
  /// Takes in some recent rays. `typicalError` is squared, and `done` is the share of the fit.
  void learn(std::span<const RayProbe> probes, double typicalError, double done, long steps);

 private:
  struct Batch {
    PhotoAligner aligner;
    double error = 0, weight = 0;
  };

  void step(double distance, double done);
  void findOddPhotos();
  bool isLeftOut(size_t photo) const;
  void tellSource();

  std::span<const Photo> photos_;
  std::span<PhotoState> states_;
  const RadianceModel& model_;
  RaySource& source_;
  std::vector<PhotoUse> uses_;
  double cellSize_;
  std::vector<Batch> batches_;
  std::vector<double> variances_;
  std::vector<Vec3d> exposures_;  ///< as stereo found them. The gains are drawn toward these
  std::vector<size_t> heldOut_;
  size_t rays_ = 0;
};

/// Of a photo's colours, on the scale of a ray's squared error.
double varianceOf(const Photo& photo);

}  // namespace skewfield
