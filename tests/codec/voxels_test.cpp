#include <gtest/gtest.h>

#include <set>

#include "codec/format1/region_codec.hpp"
#include "codec/voxels/header_codec.hpp"
#include "core/base/random.hpp"
#include "tests/support/streams.hpp"

namespace skewfield::testing {
namespace {

/// Blocks that are scattered or touch, some uniform and some of noise.
RegionLayout randomLayout(size_t blocks, size_t tags, const Vec3i& corner, Random& random) {
  std::set<Vec3i> origins;
  const uint64_t across = blocks % 2 == 0 ? 3 : kRegionSide / kBlockSide;
  const auto along = [&] { return static_cast<int>(random.bits() % across); };
  while (origins.size() < blocks) origins.insert(corner + Vec3i{along(), along(), along()} * kBlockSide);
  RegionLayout layout{{origins.begin(), origins.end()}};
  for (size_t voxel = 0; voxel < blocks * kBlockVoxels; ++voxel) {
    const bool uniform = voxel / kBlockVoxels % 3 == 2;
    layout.tags.push_back(uniform || random.bits() % 2 == 0 ? kFittedTag : static_cast<VoxelTag>(random.bits() % tags));
  }
  return layout;
}

void codeLayout(BitCoder& coder, RegionLayout& layout, size_t tags) {
  IntegerMixer<2> places;
  codeBlocks(coder, layout.origins, places);
  TagCoder().code(coder, layout, tags);
}

TEST(LayoutCodec, LayoutsComeBackFromTheEndsOfIndexSpace) {
  constexpr int kLast = std::numeric_limits<int>::max() - (kRegionSide - 1), kFirst = std::numeric_limits<int>::min();
  for (const size_t blocks : {1, 2, 7, 26}) {
    for (const size_t tags : {size_t{4}, size_t{5}, kMaxTags}) {
      Random random(blocks, tags);
      RegionLayout layout = randomLayout(blocks, tags, {kFirst, 0, kLast}, random), found;
      BitCoder encoder = BitCoder::encoder();
      codeLayout(encoder, layout, tags);
      const std::string bytes = encoder.finish();
      BitCoder decoder = BitCoder::decoder(bytes);
      found.origins.resize(blocks);
      codeLayout(decoder, found, tags);
      EXPECT_EQ(found.origins, layout.origins);
      EXPECT_EQ(found.tags, layout.tags);
    }
  }
}

TEST(HeaderCodec, AHeaderComesBackAndEveryCutIsRefused) {
  GridHeader header{{Scalar::Double, 3}, Value(24, '\1'), {}, {{"", "", ""}, {"name", "string", {"a\0b", 3}}}};
  header.placement.frustum = {{{-1, -2, -3}, {4, 5, 6}}, 0.5, 2};
  ByteWriter writer;
  putHeader(writer, header);
  const auto decode = [](std::string_view bytes) {
    ByteReader reader(bytes);
    return getHeader(reader);
  };
  const GridHeader found = decode(writer.bytes());
  EXPECT_EQ(found.name(), header.name());
  EXPECT_EQ(found.background, header.background);
  EXPECT_TRUE(found.placement.coincidesWith(header.placement));
  expectEveryCutRefused(writer.bytes(), decode);
}

}  // namespace
}  // namespace skewfield::testing
