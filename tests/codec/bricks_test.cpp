#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "kinds/volume/model/grid_sampler.hpp"
#include "kinds/volume/model/volume_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

/// A float grid with a field, in several bricks.
std::string frozenBricks() {
  return Container::open(sourceFile("tests/frozen/volume_field_v2.skf")).read(1, kGridChunk);
}

std::shared_ptr<GridSet> setOf(std::string_view bytes) {
  auto set = std::make_shared<GridSet>();
  set->add({{}, Value(sizeof(float), '\0')}, Payload(std::string(bytes)));
  return set;
}

TEST(Bricks, AGridCutAnywhereOrWithAnyByteFlippedIsRefused) {
  const std::string bytes = frozenBricks();
  // No bytes at all are a grid with no voxels.
  expectEveryCutRefused(
      bytes, [](std::string_view cut) { setOf(cut)->head(0); }, 1);
  const BrickHead head = setOf(bytes)->head(0);
  const size_t first = bytes.size() - head.bricks.back().offset - head.bricks.back().bytes;
  for (size_t at = 0; at < bytes.size(); at += 7) {
    std::string flipped = bytes;
    flipped[at] = static_cast<char>(flipped[at] ^ 1 << at % 8);
    const size_t brick = std::ranges::count_if(
        head.bricks, [&](const BrickEntry& entry) { return first + entry.offset + entry.bytes <= at; });
    ASSERT_THAT([&] { setOf(flipped)->blocks(0, brick); }, failsWith("damaged")) << at;
  }
}

TEST(Bricks, ADamagedBrickIsNamedAndSparesTheOthers) {
  std::string bytes = frozenBricks();
  bytes.back() = static_cast<char>(~bytes.back());
  const auto set = setOf(bytes);
  ASSERT_GT(set->head(0).bricks.size(), 1U);
  EXPECT_FALSE(set->blocks(0, 0).empty());
  EXPECT_THAT([&] { set->decode(0); }, failsWith("at voxel"));
}

TEST(Bricks, ASamplerWithNoRoomToCacheAgreesWithTheWholeGrid) {
  const auto set = setOf(frozenBricks());
  const auto whole = gridSampler(set->decode(0)), bricks = brickSampler({{{set, 0}}}, 1);
  // A diagonal, from outside to outside, crosses the walls between bricks.
  const Box3d box = whole->bounds();
  std::vector<Vec3d> points;
  for (int step = -3; step < 40; ++step) points.push_back(box.low + box.size() * (step / 36.7));
  std::vector<double> expected(points.size()), found(points.size());
  whole->sample(points, expected, {});
  bricks->sample(points, found, {});
  EXPECT_GT(std::ranges::max(expected), 1);
  EXPECT_THAT(found, ::testing::Pointwise(::testing::DoubleNear(1e-5), expected));
}

}  // namespace
}  // namespace skewfield::testing
