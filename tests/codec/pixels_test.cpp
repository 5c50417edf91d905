#include <gtest/gtest.h>

#include "core/base/random.hpp"
#include "kinds/image/model/image_file.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

PlaneResidual randomPlane(int pixels, Random& random) {
  constexpr int32_t kLargest = std::numeric_limits<int32_t>::max();
  PlaneResidual plane{1e-30F, 16, {PlaneResidual::kMaxWeight, -PlaneResidual::kMaxWeight}};
  for (int pixel = 0; pixel < pixels; ++pixel) {
    const int32_t choices[] = {0, 0, 0, 0, 0, 0, 1, -1, static_cast<int32_t>(random.bits() % 999), kLargest, -kLargest};
    plane.steps.push_back(choices[random.bits() % std::size(choices)]);
  }
  return plane;
}

TEST(TileCodec, OddSizesAndExtremeCorrectionsComeBack) {
  for (const auto& [width, height] : {std::pair(1, 1), {1, 13}, {13, 1}, {31, 17}}) {
    Random random(width, height);
    PackedTile tile{.alpha = randomPlane(width * height, random)};
    while (tile.colours.size() < 3) tile.colours.push_back(randomPlane(width * height, random));
    const PackedTile found = decodeTile(encodeTile(tile, width), {width, height, 3, true}, width, height);
    for (size_t colour = 0; colour < 3; ++colour) EXPECT_EQ(found.colours.at(colour).steps, tile.colours[colour].steps);
    EXPECT_EQ(found.alpha->steps, tile.alpha->steps);
    EXPECT_EQ(found.alpha->weights, tile.alpha->weights);
  }
}

TEST(TileCodec, EveryCutIsRefused) {
  Random random(1);
  const ImageHeader header{{7, 5, 1, true}};
  expectEveryCutRefused(encodeImageHeader(header), decodeImageHeader);
  expectEveryCutRefused(encodeTile({{}, {randomPlane(35, random)}, randomPlane(35, random)}, 7),
                        [&](std::string_view cut) { decodeTile(cut, header.format, 7, 5); });
}

}  // namespace
}  // namespace skewfield::testing
