#include "kinds/radiance/fit/seen_directions.hpp"

namespace skewfield {
namespace {

SeenDirections bandAbout(const Vec3d& axis, std::span<const Photo> photos) {
  constexpr int kProbesAcross = 8;
  double low = 1, high = -1;
  for (const Photo& photo : photos) {
    for (int row = 0; row <= kProbesAcross; ++row) {
      for (int column = 0; column <= kProbesAcross; ++column) {
        const double cosine = dot(axis, photo.camera.direction(1.0 * column * photo.camera.width / kProbesAcross,
                                                               1.0 * row * photo.camera.height / kProbesAcross));
        low = std::min(low, cosine);
        high = std::max(high, cosine);
      }
    }
  }
  // So near a pole, it most likely lies between the probes.
  constexpr double kPolar = 0.99;
  const Vec3f along = axis.as<float>();
  return {{along.x, along.y, along.z},
          static_cast<float>(low < -kPolar ? -1 : low),
          static_cast<float>(high > kPolar ? 1 : high)};
}

}  // namespace

SeenDirections directionsSeen(std::span<const Photo> photos, const Vec3d& up) {
  Vec3d sum;
  for (const Photo& photo : photos) sum += photo.camera.forward;
  const SeenDirections level = bandAbout(up, photos),
                       ahead = length(sum) > 0 ? bandAbout(normalised(sum), photos) : level;
  return ahead.high - ahead.low < level.high - level.low ? ahead : level;
}

}  // namespace skewfield
