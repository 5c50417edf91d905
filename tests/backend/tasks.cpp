// Each task's samples, field and error measure, on every Backend.
#include "core/train/session.hpp"
#include "kinds/image/fit/image_task.hpp"
#include "kinds/volume/fit/volume_task.hpp"
#include "tests/backend/conformance.hpp"

namespace skewfield::testing {
namespace {

/// The task's error after a short training, as a share of that before it.
double errorLeft(Task& task, const Backend& backend) {
  const Monitor monitor;
  Session session(task, backend, monitor);
  Field field = task.initialField();
  const double before = session.error(field);
  session.focus(field, 0.3);
  session.run(field, {.steps = 45, .scale = 1, .precision = 0.1});
  return session.error(field) / before;
}

TEST_P(Conformance, AVolumeTaskTrainsInThreeAndFourDimensions) {
  RegionLayout layout;
  for (int corner = 0; corner < 8; ++corner) layout.origins.push_back(cubeCorner(corner) * kBlockSide);
  layout.tags.assign(8 * size_t{kBlockVoxels}, kFittedTag);
  std::vector<float> values, positions;
  forFitted(layout, [&](const Vec3i& place, size_t /*voxel*/) {
    values.push_back(std::max(0.0F, 1 - length(place.as<float>() - Vec3f::all(7)) / 12));
  });
  const std::vector<Vec3f> still = fittedPositions(layout);
  VolumeTask task({flat(still)}, values, {.seed = 1});
  EXPECT_LT(errorLeft(task, backend()), 0.25);

  for (const float time : {0.0F, 0.01F}) addTimedPositions(positions, layout, time);
  for (size_t index = 0; index < still.size(); ++index) values.push_back(values[index] / 2);
  VolumeTask moving({positions, 4}, values, {.seed = 1});
  EXPECT_LT(errorLeft(moving, backend()), 0.4);
}

TEST_P(Conformance, AnImageTaskTrains) {
  Planes tile{32, 32, std::vector<std::vector<float>>(3)};
  for (int at = 0; at < 32 * 32; ++at) {
    for (int colour = 0; colour < 3; ++colour)
      tile.channels[colour].push_back(static_cast<float>(at % 32 + 4 * colour) / 50);
  }
  ImageTask task({}, tile, Lattice::Simplex, 1);
  EXPECT_LT(errorLeft(task, backend()), 0.25);
}

}  // namespace
}  // namespace skewfield::testing
