#include "core/view/plane_sweep.hpp"

#include <gtest/gtest.h>

#include "core/view/exposures.hpp"
#include "core/view/stereo.hpp"

namespace skewfield::testing {
namespace {

constexpr int kWallPixels = 96;
constexpr int kWallPhotos = 12;

/// Of a mottled wall in the plane z = x / 4, from about 4 away.
Photo photoOfWall(int number, double gain) {
  Photo photo;
  Camera& camera = photo.camera =
      orbitingCamera({}, 4, {.azimuth = 5.0 * number - 30, .elevation = 9.0 * (number % 3)}, kWallPixels, kWallPixels);
  camera.focalX = camera.focalY = kWallPixels;
  for (int at = 0; at < kWallPixels * kWallPixels; ++at) {
    const auto [y, x] = std::div(at, kWallPixels);
    const Vec3d way = camera.direction(x + 0.5, y + 0.5), normal{-0.25, 0, 1},
                place = camera.position - way * (dot(camera.position, normal) / dot(way, normal));
    const double shade = 0.5 + 0.1 * std::sin(9 * place.x + 3 * std::sin(4 * place.y)) +
                         0.1 * std::sin(7 * place.y + 4 * std::sin(2.3 * place.x));
    const auto level = static_cast<uint16_t>(gain * shade * Photo::kFull);
    photo.texels.push_back({level, level, level, UINT16_MAX});
  }
  return photo;
}

TEST(PlaneSweep, FindsAWallAndThePhotosExposures) {
  for (const double drift : {0.0, 0.1}) {
    std::vector<Photo> photos;
    const auto gainOf = [&](int number) { return drift * (number % 2 == 0 ? 1 : -1) * (number % 4 < 2 ? 1 : 0.5); };
    for (int number = 0; number < kWallPhotos; ++number)
      photos.push_back(photoOfWall(number, std::exp(gainOf(number))));
    const std::vector<DepthGrid> depths = sweepDepths(photos, 4);
    const Camera& camera = photos[6].camera;
    for (const float across : {0.3F, 0.5F, 0.7F}) {
      const Vec3d way = camera.direction(across * kWallPixels, 0.4 * kWallPixels);
      const Vec3d place = camera.position + way / (dot(way, camera.forward) * depths[6].at(across, 0.4F));
      EXPECT_NEAR(place.z, place.x / 4, 0.04);
    }
    const std::vector<Vec3d> gains = exposuresOf(photos, depths);
    for (int number = 0; number < kWallPhotos; ++number) EXPECT_NEAR(gains[number].y, gainOf(number), drift / 10);
  }
}

TEST(Stereo, FindsAsMuchOfAWallWhateverTheExposures) {
  const auto pointsOnWall = [](double drift) {
    std::vector<Photo> photos;
    for (int number = 0; number < kWallPhotos; ++number)
      photos.push_back(photoOfWall(number, std::exp(number % 2 == 0 ? drift : -drift)));
    return std::ranges::count_if(surfacePoints(photos), [](const SurfacePoint& point) {
      return std::abs(point.position.z - point.position.x / 4) < 0.2;
    });
  };
  const auto steady = pointsOnWall(0);
  EXPECT_GT(steady, 500);
  EXPECT_GT(pointsOnWall(0.12), steady * 9 / 10);
}

}  // namespace
}  // namespace skewfield::testing
