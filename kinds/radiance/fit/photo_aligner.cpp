#include "kinds/radiance/fit/photo_aligner.hpp"

#include <Eigen/Dense>

#include "core/base/eigen_vectors.hpp"

namespace skewfield {
namespace {

using Vector6 = Eigen::Matrix<double, 6, 1>;
using Matrix6 = Eigen::Matrix<double, 6, 6>;

/// Slopes are taken across one cell of the field, which is the finest thing that it can show, up to this many pixels.
constexpr double kLongestReach = 32;
/// A pixel with this many times the typical squared error counts half, since it may show something else.
constexpr double kOutlierErrors = 4;
/// A turn and a sideways shift look much alike, so steps have Levenberg–Marquardt damping. This and the priors are
/// shares of the photo's mean curvature.
constexpr double kDamping = 0.05;
/// A prior lets the given pose decide what the photo leaves open. This is that on its rotation.
constexpr double kTurnPrior = 0.005;
/// And this is that on its position.
constexpr double kShiftPrior = 0.5;
/// A gain is drawn back by this share of itself, so that a surface's change with the direction of view is not taken for
/// exposure.
constexpr double kGainPrior = 0.02;
/// It is then soft-thresholded by this much.
constexpr double kGainThreshold = 0.002;
/// The cosine of the widest angle from the axis at which a pinhole's slopes are near enough.
constexpr double kWidestRay = 0.3;
/// Brighter pixels may be clipped, and then say nothing of the exposure.
constexpr float kClipped = 0.97F;

}  // namespace

Camera PhotoCorrection::applied(Camera camera) const {
  const Eigen::AngleAxisd rotation(length(turn), toEigen(normalised(turn)));
  for (Vec3d* axis : {&camera.right, &camera.up, &camera.forward}) *axis = fromEigen(rotation * toEigen(*axis));
  camera.position += shift;
  return camera;
}

Photo PhotoCorrection::applied(Photo photo) const {
  photo.camera = applied(photo.camera);
  const Vec3f gain = inverseGain();
  for (Photo::Texel& texel : photo.texels) {
    for (int channel = 0; channel < 3; ++channel)
      texel[channel] =
          static_cast<uint16_t>(std::min(Photo::kFull, static_cast<float>(texel[channel]) * gain[channel]));
  }
  return photo;
}

void PhotoAligner::add(const Photo& photo, const Camera& camera, const PixelMatch& match, const Scene& scene) {
  const auto& [x, y, result, target] = match;
  if (result.hit[0] < 0) return;
  const Vec3f rendered{result.colour[0], result.colour[1], result.colour[2]},
      taken{target.colour[0], target.colour[1], target.colour[2]};
  const double weight = target.weight / (1 + squaredError(result, target) / (kOutlierErrors * scene.typicalError));
  if (largest(photo.colour(photo.at(x, y))) < kClipped * photo.peak) {
    taken_ += taken.as<double>() * target.weight;
    rendered_ += rendered.as<double>() * target.weight;
  }
  const Vec3d toHit = scene.frame.toWorld({result.hit[0], result.hit[1], result.hit[2]}) - camera.position;
  const double depth = dot(toHit, camera.forward);
  if (!(depth > kWidestRay * length(toHit))) return;
  const auto reach =
      static_cast<int>(std::clamp(scene.cellSize * camera.focalX / scene.distance / 2, 1.0, kLongestReach));
  if (x < reach || y < reach || x + reach >= camera.width || y + reach >= camera.height) return;
  Eigen::Matrix<double, 3, 2> slopes;
  Eigen::Matrix<double, 2, 6> motion;
  for (int axis = 0; axis < 2; ++axis) {
    const int across = axis == 0 ? reach : 0, down = reach - across;
    if (!photo.knows(x + across, y + down) || !photo.knows(x - across, y - down)) return;
    const Vec3f change = photo.colour(photo.at(x + across, y + down)) - photo.colour(photo.at(x - across, y - down));
    slopes.col(axis) = toEigen(change.as<double>() / (2.0 * reach * photo.peak));
    // How the point's place in the picture changes as the point moves, and so as the camera does.
    const Vec3d along = axis == 0 ? camera.right : -camera.up;
    const Vec3d byPoint =
        (along - camera.forward * (dot(toHit, along) / depth)) * ((axis == 0 ? camera.focalX : camera.focalY) / depth);
    motion.row(axis) << toEigen(cross(byPoint, toHit)).transpose(), toEigen(byPoint * -scene.distance).transpose();
  }
  const Eigen::Matrix2d texture = weight * slopes.transpose() * slopes;
  Eigen::Map<Matrix6>(curvature_.data()) += motion.transpose() * (texture * motion);
  Eigen::Map<Vector6>(slope_.data()) +=
      motion.transpose() * (weight * slopes.transpose() * toEigen((rendered - taken).as<double>()));
}

void PhotoAligner::step(PhotoCorrection& correction, double distance, double poseRate, double gainRate) {
  const Eigen::Map<Matrix6> curvature(curvature_.data());
  if (const double mean = curvature.topLeftCorner<3, 3>().trace() / 3; mean > 0) {
    Vector6 now, prior;
    now << toEigen(correction.turn), toEigen(correction.shift / distance);
    prior << Eigen::Vector3d::Constant(kTurnPrior * mean), Eigen::Vector3d::Constant(kShiftPrior * mean);
    const Matrix6 damped = curvature + Matrix6(prior.asDiagonal()) + kDamping * mean * Matrix6::Identity();
    const Vector6 change = poseRate * damped.ldlt().solve(Eigen::Map<Vector6>(slope_.data()) - prior.cwiseProduct(now));
    correction.turn += fromEigen(change.head<3>());
    correction.shift += fromEigen(change.tail<3>()) * distance;
  }
  for (int channel = 0; channel < 3; ++channel) {
    if (!(taken_[channel] > 0 && rendered_[channel] > 0)) continue;
    double& gain = correction.logGain[channel];
    gain += gainRate * (std::log(taken_[channel] / rendered_[channel]) - kGainPrior * gain);
    gain -= std::clamp(gain, -gainRate * kGainThreshold, gainRate * kGainThreshold);
  }
  *this = {};
}

}  // namespace skewfield
