#pragma once
// Finds how a photo's pose and exposure should change to match a field's picture of it. It needs only what rays return,
// so it serves every back end: the photo's own slopes say how a pixel would change if the camera moved.

#include "core/rays/compositing.hpp"
#include "core/view/photo.hpp"
#include "kinds/radiance/model/scene_frame.hpp"

namespace skewfield {

struct PhotoCorrection {
  Vec3d turn;     ///< a rotation vector, in the world
  Vec3d shift;    ///< of the camera
  Vec3d logGain;  ///< of each encoded colour of the photo, over the field's

  Camera applied(Camera camera) const;
  /// With its camera moved, and its colours taken to the field's.
  Photo applied(Photo photo) const;
  /// What takes the photo's colours to the field's.
  Vec3f inverseGain() const {
    return Vec3d{std::exp(-logGain.x), std::exp(-logGain.y), std::exp(-logGain.z)}.as<float>();
  }
};

/// A traced ray, and the pixel that it is meant to match.
struct PixelMatch {
  int x, y;
  const RayResult& result;
  const RayTarget& target;
};

/// The normal equations of one photo, over a batch of its rays.
class PhotoAligner {
 public:
  struct Scene {
    const SceneFrame& frame;
    double distance;      ///< of the cameras from the subject
    double cellSize;      ///< of the field's finest level
    double typicalError;  ///< squared
  };

  /// `camera` is the photo's, as corrected so far.
  void add(const Photo& photo, const Camera& camera, const PixelMatch& match, const Scene& scene);
  /// Moves the pose and the gain by these shares of a Gauss-Newton step, and starts a new batch.
  void step(PhotoCorrection& correction, double distance, double poseRate, double gainRate);

 private:
  /// By turn, then by shift in units of the distance.
  std::array<double, 36> curvature_{};
  std::array<double, 6> slope_{};
  Vec3d taken_, rendered_;
};

}  // namespace skewfield
