#include "kinds/radiance/fit/drift.hpp"

#include "kinds/radiance/fit/eigen_vectors.hpp"

namespace skewfield {
namespace {

/// The cameras' places fix the world's turn, and their own turns count only where they stand in a line.
constexpr double kTurnWeight = 0.01;
/// In cells. Corrections this small are the noise of the fit, and no fault of the poses.
constexpr double kNoiseCells = 0.08;
/// Shares taken back at a step: of the smooth part at least, and of the rest at most.
constexpr double kLeastPull = 0.03, kMostPullOnRest = 0.3;

}  // namespace

void resistBending(std::span<PhotoCorrection> corrections, std::span<const Photo> photos, double distance,
                   double cellAngle) {
  const auto count = std::ssize(photos);
  // Each row has a photo's turn and shift in its camera's own frame, and is fitted as a linear function of its place.
  Eigen::MatrixXd places(count, 4), motions(count, 6);
  const auto frameOf = [&](ptrdiff_t at) {
    const Camera& camera = photos[at].camera;
    return (Eigen::Matrix3d() << toEigen(camera.right), toEigen(camera.up), toEigen(camera.forward)).finished();
  };
  for (ptrdiff_t at = 0; at < count; ++at) {
    places.row(at) << 1, toEigen((photos[at].camera.position - photos[0].camera.position) / distance).transpose();
    motions.row(at) << toEigen(corrections[at].turn).transpose() * frameOf(at),
        toEigen(corrections[at].shift / distance).transpose() * frameOf(at);
  }
  const Eigen::Matrix4d normal = places.transpose() * places + 1e-6 * Eigen::Matrix4d::Identity();
  const Eigen::MatrixXd smooth = places * (normal.inverse() * (places.transpose() * motions)), rest = motions - smooth;
  const double scatter = rest.squaredNorm() / static_cast<double>(std::max<ptrdiff_t>(1, count - places.cols()));
  const double pull = std::min(1.0, std::pow(kNoiseCells * cellAngle, 2) / (scatter + 1e-30));
  motions -= std::max(pull, kLeastPull) * smooth + kMostPullOnRest * pull * pull * rest;
  for (ptrdiff_t at = 0; at < count; ++at) {
    corrections[at].turn = fromEigen(frameOf(at) * motions.row(at).head<3>().transpose());
    corrections[at].shift = fromEigen(frameOf(at) * motions.row(at).tail<3>().transpose()) * distance;
  }
}

void removeDrift(std::span<PhotoCorrection> corrections, std::span<const Photo> photos, double distance) {
  const auto count = static_cast<double>(photos.size());
  Vec3d middle, meanShift, meanGain;
  for (size_t at = 0; at < photos.size(); ++at) {
    middle += photos[at].camera.position / count;
    meanShift += corrections[at].shift / count;
    meanGain += corrections[at].logGain / count;
  }
  // The least squares turn and growth of the world, with shifts counted in units of the distance.
  Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();
  Vec3d moment;
  double outward = 0, spread = 0;
  for (size_t at = 0; at < photos.size(); ++at) {
    const Vec3d arm = (photos[at].camera.position - middle) / distance, shift = corrections[at].shift / distance;
    inertia += (kTurnWeight + dot(arm, arm)) * Eigen::Matrix3d::Identity() - toEigen(arm) * toEigen(arm).transpose();
    moment += corrections[at].turn * kTurnWeight + cross(arm, shift);
    outward += dot(arm, shift);
    spread += dot(arm, arm);
  }
  const Vec3d turn = fromEigen(inertia.inverse() * toEigen(moment));
  for (size_t at = 0; at < photos.size(); ++at) {
    const Vec3d arm = photos[at].camera.position - middle;
    PhotoCorrection& own = corrections[at];
    own = {own.turn - turn, own.shift - meanShift - cross(turn, arm) - arm * (outward / spread),
           own.logGain - meanGain};
  }
}

}  // namespace skewfield
