#include "kinds/radiance/fit/drift.hpp"

#include <Eigen/Dense>

#include "core/base/eigen_vectors.hpp"

namespace skewfield {
namespace {

/// The cameras' places fix the world's turn, and their own turns count only where they stand in a line.
constexpr double kTurnWeight = 0.01;
/// In cells. Corrections this small are the noise of the fit, and no fault of the poses.
constexpr double kNoiseCells = 0.08;
/// The same for the gains of three colours: what a glossy subject does from one side to another.
constexpr double kNoiseGain = 0.03;
/// A step takes back at least this share of the smooth part of the drift.
constexpr double kLeastPull = 0.03;
/// It takes back at most this share of the rest.
constexpr double kMostPullOnRest = 0.3;

/// Fits each column as a linear function of the places, which is its smooth part.
void drawBack(Eigen::MatrixXd& values, const Eigen::MatrixXd& places, double noise, double rate) {
  const Eigen::Matrix4d normal = places.transpose() * places + 1e-6 * Eigen::Matrix4d::Identity();
  const Eigen::MatrixXd smooth = places * (normal.inverse() * (places.transpose() * values)), rest = values - smooth;
  const double scatter =
      rest.squaredNorm() / static_cast<double>(std::max<ptrdiff_t>(1, places.rows() - places.cols()));
  const double pull = std::min(1.0, noise * noise / (scatter + 1e-30));
  // Where the corrections are real, the pull fades with the steps that it works against. It would otherwise undo them.
  values -= std::max(pull, kLeastPull) * std::lerp(rate, 1.0, pull) * smooth + kMostPullOnRest * pull * pull * rest;
}

}  // namespace

void resistBending(std::span<PhotoCorrection> corrections, std::span<const Camera> cameras, double distance,
                   double cellAngle, double rate) {
  const auto count = std::ssize(cameras);
  // Each row has a photo's turn and shift in its camera's own frame.
  Eigen::MatrixXd places(count, 4), motions(count, 6), gains(count, 3);
  const auto frameOf = [&](ptrdiff_t at) {
    const Camera& camera = cameras[at];
    return (Eigen::Matrix3d() << toEigen(camera.right), toEigen(camera.up), toEigen(camera.forward)).finished();
  };
  for (ptrdiff_t at = 0; at < count; ++at) {
    places.row(at) << 1, toEigen((cameras[at].position - cameras[0].position) / distance).transpose();
    motions.row(at) << toEigen(corrections[at].turn).transpose() * frameOf(at),
        toEigen(corrections[at].shift / distance).transpose() * frameOf(at);
    gains.row(at) = toEigen(corrections[at].logGain);
  }
  drawBack(motions, places, kNoiseCells * cellAngle, rate);
  drawBack(gains, places, kNoiseGain, rate);
  for (ptrdiff_t at = 0; at < count; ++at) {
    corrections[at].turn = fromEigen(frameOf(at) * motions.row(at).head<3>().transpose());
    corrections[at].shift = fromEigen(frameOf(at) * motions.row(at).tail<3>().transpose()) * distance;
    corrections[at].logGain = fromEigen(gains.row(at));
  }
}

void removeDrift(std::span<PhotoCorrection> corrections, std::span<const Camera> cameras, double distance) {
  const auto count = static_cast<double>(cameras.size());
  Vec3d middle, meanShift, meanGain;
  for (size_t at = 0; at < cameras.size(); ++at) {
    middle += cameras[at].position / count;
    meanShift += corrections[at].shift / count;
    meanGain += corrections[at].logGain / count;
  }
  // The least squares turn and growth of the world, with shifts counted in units of the distance.
  Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();
  Vec3d moment;
  double outward = 0, spread = 0;
  for (size_t at = 0; at < cameras.size(); ++at) {
    const Vec3d arm = (cameras[at].position - middle) / distance, shift = corrections[at].shift / distance;
    inertia += (kTurnWeight + dot(arm, arm)) * Eigen::Matrix3d::Identity() - toEigen(arm) * toEigen(arm).transpose();
    moment += corrections[at].turn * kTurnWeight + cross(arm, shift);
    outward += dot(arm, shift);
    spread += dot(arm, arm);
  }
  const Vec3d turn = fromEigen(inertia.inverse() * toEigen(moment));
  for (size_t at = 0; at < cameras.size(); ++at) {
    const Vec3d arm = cameras[at].position - middle;
    PhotoCorrection& own = corrections[at];
    own = {own.turn - turn, own.shift - meanShift - cross(turn, arm) - arm * (outward / spread),
           own.logGain - meanGain};
  }
}

}  // namespace skewfield
