#include "kinds/radiance/fit/capture_refiner.hpp"

#include <gtest/gtest.h>

#include "cpu/backend.hpp"
#include "kinds/radiance/model/radiance_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/plain_photos.hpp"

namespace skewfield::testing {
namespace {

TEST(CaptureRefiner, WhatTheOthersShareIsNotTakenFromAPhotoThatGivesNoRays) {
  const RadianceModel model = decodeRadianceFile(Container::open(sourceFile("tests/frozen/radiance_v3.skf")));
  std::vector<Photo> photos(8, PlainPhotos::makePhotos()[0]);
  for (size_t at = 0; at < photos.size(); ++at) {
    Camera& camera = photos[at].camera;
    camera = orbitingCamera({}, 3, {.azimuth = 45.0 * static_cast<double>(at)}, camera.width, camera.height);
  }
  std::vector<PhotoState> states(photos.size());
  for (size_t at = 2; at < states.size(); ++at) states[at].correction.shift = {0.1, 0, 0};
  states[1].atOdds = true;
  const PhotoTable table(photos, model.frame.bounds, false);
  const auto backend = cpu::makeBackend();
  const auto source = backend->raySource(table);
  CaptureRefiner refiner(photos, states, model, *source, model.cellSize());
  refiner.holdOut({0});
  RayProbe probe{};
  probe.pixel.photo = 2;
  refiner.learn(std::vector(1000 * photos.size(), probe), 1, 0.5, 0);
  for (const PhotoState& state : states) EXPECT_LT(length(state.correction.shift), 1e-6);
}

}  // namespace
}  // namespace skewfield::testing
